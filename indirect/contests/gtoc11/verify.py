"""Verify a GTOC11 solution file."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from costates.layout import SPACE
from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.contests.gtoc11 import constants
from indirect.contests.gtoc11.ring import arrival_kg
from indirect.contests.gtoc11.solution_file import (
    EPOCH,
    IMPULSE,
    LAST,
    LAUNCH,
    STATE,
    STEPWISE,
    VECTOR,
    Block,
    Solution,
    read_solution,
)
from indirect.contests.replay import replay
from indirect.contests.verdict import Finding, Miss, Verdict
from indirect.errors import InputError
from indirect.shooting.types import Floats

_ACCELERATION_TOLERANCE = 1e-6  # relative; the statement gives none
_STEP_TOLERANCE_DAYS = 1e-3


def verify_gtoc11(
    path: str | Path, catalog: Catalog, progress: Callable[[int, int], None] | None
) -> Verdict:
    """Check every rule of the statement, and score the file."""
    solution = read_solution(path)
    audit = _Audit(solution, catalog, Path(path))
    speeds_km_s = [audit.ship(number, ship) for number, ship in enumerate(solution.ships, start=1)]
    for done, transfer in enumerate(solution.transfers, start=1):
        audit.transfer(transfer)
        if progress:
            progress(done, len(solution.transfers))
    audit.stations()
    masses = [
        sum(b.rows[-1, LAST] for b in audit.arrivals[n + 1]) for n in range(constants.STATIONS)
    ]
    return Verdict(
        ships=sum(len(ship.rows) > 0 for ship in solution.ships),
        asteroids=len(solution.transfers),
        mined_kg=float(sum(masses)),
        score=constants.score(float(min(masses)), solution.ring.radius_au, speeds_km_s),
        violations=tuple(sorted(audit.findings, key=lambda finding: finding.line)),
        warnings=(),
        largest_miss=Miss(*np.max(audit.misses, axis=0).tolist()),
    )


@dataclass
class _Audit:
    solution: Solution
    catalog: Catalog
    path: Path
    findings: list[Finding] = field(default_factory=list)
    misses: list[tuple[float, float, float]] = field(default_factory=lambda: [(0.0, 0.0, 0.0)])
    flybys_mjd: dict[int, float] = field(default_factory=dict)
    moved: set[int] = field(default_factory=set)
    arrivals: dict[int, list[Block]] = field(default_factory=lambda: defaultdict(list))

    def require(self, holds: object, line: int, rule: str, message: str) -> bool:
        if not holds:
            self.findings.append(Finding(line, rule, message))
        return bool(holds)

    def match(self, state: Floats, expected: Floats, line: int, rule: str, what: str) -> None:
        distance, speed = np.linalg.norm((state - expected).reshape(2, SPACE), axis=1).tolist()
        self.misses.append((distance, speed, 0.0))
        is_near = (
            distance <= constants.POSITION_TOLERANCE_KM
            and speed <= constants.VELOCITY_TOLERANCE_KM_S
        )
        self.require(
            is_near, line, rule, f"the state is {distance:.3g} km and {speed:.3g} km/s from {what}"
        )

    def keep_clear(self, closest_au: float, line: int) -> None:
        is_clear = closest_au >= constants.MIN_SUN_DISTANCE_AU
        self.require(
            is_clear, line, "sun-distance", f"the path passes {closest_au:.4g} AU from the Sun"
        )

    def is_timely(self, block: Block) -> bool:
        epochs = block.rows[:, EPOCH]
        faults = (epochs < constants.START_MJD) | (epochs > constants.END_MJD)
        faults[1:] |= np.diff(epochs) < 0
        line = block.lines[int(faults.argmax())]
        return self.require(
            not faults.any(), line, "window", "the epoch is out of order or outside the window"
        )

    def asteroid(self, number: float, line: int) -> Body:
        try:
            return self.catalog[int(number)]
        except InputError as error:
            raise error.at(self.path, line) from None

    def ship(self, number: int, ship: Block) -> float:
        """Check a ship, and return the sum of its impulses."""
        targets = ship.rows[:, LAST]
        self.require(ship.number == number, ship.line, "ship-order", f"ship {number} is due here")
        self.require(
            ship.label == (targets <= 0).sum(),
            ship.line,
            "counts",
            "the heading miscounts the impulses",
        )
        if len(ship.rows) == 0 or not self.is_timely(ship):
            return 0.0
        state, last_mjd, impulses = ship.rows[0, STATE], ship.rows[0, EPOCH], 0
        for row, line in zip(ship.rows, ship.lines, strict=True):
            is_first = line == ship.lines[0]
            is_in_place = (row[LAST] == LAUNCH) == is_first and row[LAST] >= LAUNCH
            self.require(is_in_place, line, "launch", "a ship has one launch, on its first row")
            state, closest_au = replay(state, row[EPOCH] - last_mjd)
            self.keep_clear(closest_au, line)
            self.match(row[STATE], state, line, "dynamics", "where the ship coasts to")
            state, last_mjd = row[STATE].copy(), row[EPOCH]
            impulses = 0 if row[LAST] > 0 else impulses + 1
            self.require(
                impulses <= constants.MAX_IMPULSES_A_LEG,
                line,
                "impulses",
                "the leg has a fifth impulse",
            )
            if row[LAST] == IMPULSE:
                state[SPACE:] += row[VECTOR]
            elif row[LAST] == LAUNCH:
                self._launch(row, line)
            elif row[LAST] > 0:
                self._flyby(row, line)
        return float(np.linalg.norm(ship.rows[targets == IMPULSE, VECTOR], axis=1).sum())

    def _launch(self, row: Floats, line: int) -> None:
        expected = constants.EARTH.state(float(row[EPOCH])) + np.append(
            np.zeros(SPACE), row[VECTOR]
        )
        self.match(row[STATE], expected, line, "launch", "Earth's plus the excess velocity")
        speed = np.linalg.norm(row[VECTOR])
        self.require(
            speed <= constants.MAX_EXCESS_SPEED_KM_S,
            line,
            "launch",
            f"the excess speed is {speed:.7g} km/s",
        )

    def _flyby(self, row: Floats, line: int) -> None:
        body = self.asteroid(row[LAST], line)
        distance, speed = np.linalg.norm(
            (row[STATE] - body.state(float(row[EPOCH]))).reshape(2, SPACE), axis=1
        )
        is_flyby = (
            distance <= constants.MAX_FLYBY_DISTANCE_KM and speed <= constants.MAX_FLYBY_SPEED_KM_S
        )
        self.require(
            is_flyby,
            line,
            "flyby",
            f"asteroid {body.id} is passed at {distance:.3g} km and {speed:.7g} km/s",
        )
        self.require(not row[VECTOR].any(), line, "flyby", "a flyby's row has an impulse")
        self.require(
            body.id not in self.flybys_mjd, line, "repeat", f"asteroid {body.id} is flown by again"
        )
        self.flybys_mjd.setdefault(body.id, row[EPOCH])

    def transfer(self, block: Block) -> None:
        """Check an asteroid's flight to its station."""
        body, rows, first, last = (
            self.asteroid(block.number, block.line),
            block.rows,
            block.lines[0],
            block.lines[-1],
        )
        start_mjd, end_mjd = rows[[0, -1], EPOCH].tolist()
        self.require(
            body.id not in self.moved, block.line, "repeat", f"asteroid {body.id} is moved again"
        )
        self.moved.add(body.id)
        is_ready = (
            start_mjd >= self.flybys_mjd.get(body.id, np.inf) + constants.ACTIVATION_DELAY_DAYS
        )
        self.require(
            is_ready, first, "activation", "the asteroid was not flown by 30 days or more before"
        )
        self.match(
            rows[0, STATE], body.state(start_mjd), first, "activation", f"asteroid {body.id}"
        )
        if self.require(
            1 <= block.label <= constants.STATIONS,
            block.line,
            "station",
            "there is no such station",
        ):
            self.arrivals[block.label].append(block)
            station = self.solution.ring.station(block.label)
            self.match(rows[-1, STATE], station.state(end_mjd), last, "rendezvous", station.name)
        expected_kg = float(arrival_kg(body.mass_kg or 0.0, end_mjd - start_mjd))
        self.misses.append((0.0, 0.0, abs(rows[-1, LAST] - expected_kg)))
        is_right = expected_kg >= 0 and self.misses[-1][-1] <= constants.MASS_TOLERANCE_KG
        self.require(is_right, last, "mass", f"the mass that arrives is {expected_kg:.17g} kg")
        errors = np.abs(np.linalg.norm(rows[:, VECTOR], axis=1) / constants.ACCELERATION_M_S2 - 1)
        errors[-1] *= self.solution.thrust_type != STEPWISE  # whose last row drives nothing
        line = block.lines[int(errors.argmax())]
        self.require(
            errors.max() <= _ACCELERATION_TOLERANCE,
            line,
            "acceleration",
            "the acceleration is not 1e-4 m/s^2",
        )
        steps = np.diff(rows[:, EPOCH])
        faults = (steps <= 0) | (steps > constants.SAMPLE_STEP_DAYS + _STEP_TOLERANCE_DAYS)
        line = block.lines[int(faults.argmax()) + 1]
        if self.require(
            not faults.any(), line, "step", "the row is not within a day after the last"
        ) and self.is_timely(block):
            for index, (state, closest_au) in _replays(rows, self.solution.thrust_type):
                self.keep_clear(closest_au, block.lines[index])
                self.match(
                    rows[index, STATE],
                    state,
                    block.lines[index],
                    "dynamics",
                    "where the thrust leads",
                )

    def stations(self) -> None:
        """Check the ring, and that stations are built one at a time."""
        is_wide = self.solution.ring.radius_au >= constants.MIN_RING_RADIUS_AU
        self.require(is_wide, self.solution.ring_line, "ring", "the ring is smaller than 0.65 AU")
        built = [
            sorted((b.rows[-1, EPOCH], b.lines[-1]) for b in blocks)
            for blocks in self.arrivals.values()
        ]
        for before, after in pairwise(sorted(built)):
            gap = after[0][0] - before[-1][0]
            message = f"this station is begun {gap:.4g} days after the last arrival at another"
            self.require(gap >= constants.BUILDING_GAP_DAYS, after[0][1], "building-gap", message)


def _held(push: Floats, _: float) -> list[float]:
    return push.tolist()


def _replays(rows: Floats, thrust_type: int) -> Iterator[tuple[int, tuple[Floats, float]]]:
    """Each row that is checked, and where the thrust before it leads."""
    days, pushes = rows[:, EPOCH] - rows[0, EPOCH], rows[:, VECTOR] / 1000
    if thrust_type == STEPWISE:
        for index, step_days in enumerate(np.diff(days)):
            yield index + 1, replay(rows[index, STATE], step_days, partial(_held, pushes[index]))
    else:
        spline = make_interp_spline(days, pushes, k=min(5, len(days) - 1))
        yield len(rows) - 1, replay(rows[0, STATE], days[-1], lambda time: spline(time).tolist())
