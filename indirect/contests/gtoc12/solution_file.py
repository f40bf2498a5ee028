"""Read and write the GTOC12 submission format.

Every line starts with a ship ID, an event ID and an epoch. An event is two lines that go on with
position, velocity and mass. A burning arc is a run of thrust lines, opened and closed by a line
of zero thrust at the epoch of its first and last sample.

The reader refuses what cannot be understood as ships, events and arcs. Whether those obey the
contest's rules is for the verifier to say.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indirect.astro.constants import AU_KM
from indirect.astro.epochs import read_epoch
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import ASTEROID_COUNT, END_MJD, START_MJD, THRUST_EVENT
from indirect.contests.gtoc12.solution import BurnArc, Event, LegRecord, ShipRecord, State
from indirect.errors import InputError
from indirect.files.loose_rows import numeric_rows
from indirect.files.rows import Row
from indirect.missions.sequence import LAUNCH, Visit

_UNITS = ("MJD", "km", "km/s", "kg", "N")
_KEY_COLUMNS = ("ship ID", "event ID")
_THRUST_COLUMNS = ("epoch", "thrust x", "thrust y", "thrust z")
_STATE_COLUMNS = ("epoch", "x", "y", "z", "vx", "vy", "vz", "mass")
EVENT_FIELDS = len(_KEY_COLUMNS + _STATE_COLUMNS)

# The organisers' program takes a boundary line's thrust for zero below this.
_ZERO_THRUST_N = 1e-12
_IDLE_DAYS = 0.5  # any length under the step of a day would do

# Values past these bounds are in the wrong unit; no rule needs checking to tell.
_PLAUSIBLE_MJD = (40_000.0, 100_000.0)
_PLAUSIBLE_DISTANCE_KM = 200 * AU_KM
_PLAUSIBLE_SPEED_KM_S = 200.0
_PLAUSIBLE_MASS_KG = 1e5
_PLAUSIBLE_THRUST_N = 100.0


class _Line(NamedTuple):
    row: Row
    ship: int
    event: int
    epoch_mjd: float
    values: list[float]


def read_solution(path: str | Path) -> tuple[ShipRecord, ...]:
    """Return the ships of a solution file; raise `InputError` if it is malformed."""
    ships: list[ShipRecord] = []
    for ship_id, group in groupby(map(_parse, numeric_rows(path, _UNITS)), lambda line: line.ship):
        lines = list(group)
        if ship_id != len(ships) + 1:
            cause = f"ship ID {ship_id} stands where ship {len(ships) + 1} should begin"
            remedy = "Number the ships 1, 2, 3, ... and keep each ship's lines together."
            raise lines[0].row.error(cause, remedy)
        ships.append(_ship(lines))
    if not ships:
        remedy = "Give a GTOC12 solution file, such as the Result.txt that `indirect ship` writes."
        raise InputError("the file has no line that starts with a ship ID", remedy, path=path)
    return tuple(ships)


def visits_in(rows: Iterable[Row]) -> Iterator[Visit]:
    """Keep the events of a solution file, each of which has a line before and a line after it."""
    previous = None
    for row in rows:
        event = row.integer(1, "the event ID")
        expected = len(_KEY_COLUMNS + _THRUST_COLUMNS) if event == THRUST_EVENT else EVENT_FIELDS
        if len(row.fields) != expected:
            cause = f"this line of a GTOC12 solution has {len(row.fields)} fields, not {expected}"
            raise row.error(cause, "complete the line, and check that the file is not truncated")
        if event != THRUST_EVENT:
            visit = Visit(event, read_epoch(row, 2), row.line)
            if visit != previous:
                yield visit
            previous = visit
    if event == THRUST_EVENT:
        cause = "the solution ends in a burn that leads to no body, so it seems truncated"
        raise row.error(cause, "copy the whole file, or delete the lines after its last event")


def format_solution(ships: Iterable[ShipRecord]) -> str:
    """Return the text of a solution file, with ships numbered from 1.

    Every float reads back exactly. For the organisers' program, no newline follows the last line.
    """
    return "\n".join(
        " ".join([str(ship_id), str(event_id), *(repr(float(value)) for value in values)])
        for ship_id, ship in enumerate(ships, start=1)
        for event_id, values in _ship_lines(ship)
    )


def needs_idle_arc(leg: LegRecord) -> bool:
    """Whether the leg has arcs and ends with a coast.

    The organisers' program then writes to memory that it has freed, and may crash later.
    """
    return bool(leg.arcs) and leg.arcs[-1].end_mjd < leg.end_mjd


def with_idle_arcs(ship: ShipRecord) -> ShipRecord:
    """The same flight, with a short arc of zero thrust to end each leg that needs one."""
    timeline = list(ship.timeline)
    for leg in filter(needs_idle_arc, ship.legs):
        start_mjd = max(leg.arcs[-1].end_mjd, leg.end_mjd - _IDLE_DAYS)
        idle = BurnArc(np.array([start_mjd, leg.end_mjd]), np.zeros((2, 3)))
        timeline.insert(timeline.index(leg.arcs[-1]) + 1, idle)
    return ShipRecord(tuple(timeline))


def _parse(row: Row) -> _Line:
    ship, event = (row.integer(index, what) for index, what in enumerate(_KEY_COLUMNS))
    if (
        event != THRUST_EVENT
        and event not in constants.PLANETS
        and not 1 <= event <= ASTEROID_COUNT
    ):
        raise row.error(
            f"{event} is not an event ID",
            "Use 0 for a launch, -1 for thrust, -2, -3 or -4 for Venus, Earth or Mars, "
            f"or an asteroid ID up to {ASTEROID_COUNT}.",
        )
    names = _KEY_COLUMNS + (_THRUST_COLUMNS if event == THRUST_EVENT else _STATE_COLUMNS)
    if len(row.fields) != len(names):
        cause = f"a line of event {event} has {len(row.fields)} values, not {len(names)}"
        remedy = f"Give {', '.join(names)}. If this is the last line, the file may be cut short."
        raise row.error(cause, remedy)
    epoch_mjd, *values = (row.number(n, names[n]) for n in range(len(_KEY_COLUMNS), len(names)))
    earliest_mjd, latest_mjd = _PLAUSIBLE_MJD
    if not earliest_mjd <= epoch_mjd <= latest_mjd:
        cause = f"the epoch {epoch_mjd} is not an MJD near {START_MJD:.0f} to {END_MJD:.0f}"
        raise row.error(cause, "Subtract 2400000.5 from a Julian date, or add 51544 to an MJD2000.")
    return _Line(row, ship, event, epoch_mjd, values)


def _require_unit(line: _Line, what: str, size: float, bound: float, unit: str) -> None:
    if size > bound:
        cause = f"a {what} of {size:.6g} {unit} is not plausible"
        raise line.row.error(cause, f"Give the {what} in {unit}.")


def _ship(lines: Sequence[_Line]) -> ShipRecord:
    first = lines[0]
    if first.event != LAUNCH:
        remedy = "Begin each ship with the two lines of its launch, event 0."
        raise first.row.error(f"ship {first.ship} begins with event {first.event}", remedy)
    timeline: list[Event | BurnArc] = []
    position = 0
    while position < len(lines):
        line = lines[position]
        if line.event == LAUNCH and timeline:
            remedy = "Give each launch a ship ID of its own."
            raise line.row.error(f"ship {line.ship} is launched again", remedy)
        read_entry = _arc if line.event == THRUST_EVENT else _event
        entry, position = read_entry(lines, position)
        timeline.append(entry)
    return ShipRecord(tuple(timeline))


def _event(lines: Sequence[_Line], start: int) -> tuple[Event, int]:
    """Return the event that begins at `start`, and the position of the line after it."""
    before, *after = lines[start : start + 2]
    if not after or after[0].event != before.event:
        remedy = "Give the state before the event and the state after it on adjacent lines."
        raise before.row.error(f"event {before.event} has only one line", remedy)
    return Event(before.event, _state(before), _state(after[0])), start + 2


def _state(line: _Line) -> State:
    x, y, z, vx, vy, vz, mass_kg = line.values
    _require_unit(line, "position", math.hypot(x, y, z), _PLAUSIBLE_DISTANCE_KM, "km")
    _require_unit(line, "velocity", math.hypot(vx, vy, vz), _PLAUSIBLE_SPEED_KM_S, "km/s")
    _require_unit(line, "mass", abs(mass_kg), _PLAUSIBLE_MASS_KG, "kg")
    position_km, velocity_km_s = np.array([x, y, z]), np.array([vx, vy, vz])
    return State(line.epoch_mjd, position_km, velocity_km_s, mass_kg, line.row.line)


def _is_boundary(line: _Line, sample: _Line) -> bool:
    is_at_sample = line.event == sample.event == THRUST_EVENT and line.epoch_mjd == sample.epoch_mjd
    return is_at_sample and math.hypot(*line.values) < _ZERO_THRUST_N


def _arc(lines: Sequence[_Line], start: int) -> tuple[BurnArc, int]:
    """Return the arc that opens at `start`, and the position of the line after it."""
    opening = lines[start]
    if start + 1 == len(lines) or not _is_boundary(opening, lines[start + 1]):
        cause = f"the burning arc at MJD {opening.epoch_mjd} has no opening line"
        remedy = "Begin the arc with a line of zero thrust at the epoch of its first sample."
        raise opening.row.error(cause, remedy)
    samples: list[_Line] = []
    for position in range(start + 1, len(lines)):
        line = lines[position]
        if line.event != THRUST_EVENT:
            break
        if samples and _is_boundary(line, samples[-1]):
            epochs_mjd = np.array([sample.epoch_mjd for sample in samples])
            thrust_n = np.array([sample.values for sample in samples])
            numbers = tuple(sample.row.line for sample in samples)
            return BurnArc(epochs_mjd, thrust_n, numbers), position + 1
        _require_unit(line, "thrust", math.hypot(*line.values), _PLAUSIBLE_THRUST_N, "N")
        samples.append(line)
    cause = f"the burning arc that opens on line {opening.row.line} has no closing line"
    remedy = "End the arc with a line of zero thrust at the epoch of its last sample."
    raise samples[-1].row.error(cause, remedy)


def _ship_lines(ship: ShipRecord) -> Iterator[tuple[int, list[float]]]:
    """Yield the event ID and the numbers of each line."""
    for entry in ship.timeline:
        if isinstance(entry, Event):
            for state in (entry.before, entry.after):
                motion = [*state.position_km, *state.velocity_km_s]
                yield entry.body, [state.epoch_mjd, *motion, state.mass_kg]
        else:
            yield THRUST_EVENT, [entry.start_mjd, 0.0, 0.0, 0.0]
            for sample in np.column_stack([entry.epochs_mjd, entry.thrust_n]).tolist():
                yield THRUST_EVENT, sample
            yield THRUST_EVENT, [entry.end_mjd, 0.0, 0.0, 0.0]
