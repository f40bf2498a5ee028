"""Fly a sequence under a contest's rules."""

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from pathlib import Path
from typing import Any

from costates.stopwatch import Stopwatch
from indirect.astro.catalog import Catalog
from indirect.astro.catalog_file import load_catalog
from indirect.astro.constants import YEAR_DAYS
from indirect.astro.epochs import format_date
from indirect.errors import InputError
from indirect.legs.result import LegResult, Status
from indirect.missions.gtoc2.rules import Gtoc2
from indirect.missions.gtoc12.rules import Gtoc12
from indirect.missions.mission import Rules
from indirect.ships.flight import Flight, Price
from indirect.ships.itinerary import Itinerary
from indirect.ships.planner import plan_flight
from indirect.ships.reproduction import record_of
from indirect.ships.sequence import Sequence, record_in, with_record
from indirect.ships.sequence_file import read_sequence

RULES: dict[str, Rules] = {rules.name: rules for rules in (Gtoc12(), Gtoc2())}

_ROUGHEST_EPOCH_YEARS = 2.0  # outside the window; free epochs can mend less than that


@dataclass(frozen=True, eq=False)
class ShipResult:
    """One ship, or several that cooperate. Figures that a failed ship lacks are None.

    Attributes:
        solve_seconds: Time in the solver, without loading or compiling its kernels.
    """

    _flight: Flight = field(repr=False)
    _rules: Rules
    _catalog: Catalog = field(repr=False)
    _free_epochs: bool
    solve_seconds: float
    _source: Path | None = field(default=None, repr=False)

    @property
    def status(self) -> Status:
        """`ok`, `infeasible` or `not-converged`."""
        return self._flight.status

    @property
    def reason(self) -> str:
        """If the status is not ok, the leg or limit at fault and why."""
        return self._flight.reason

    @property
    def legs(self) -> tuple[LegResult, ...]:
        """The legs of every ship in order. After a fault they may stop short."""
        return self._flight.legs

    @cached_property
    def sequence(self) -> Sequence:
        """The sequence with the epochs that were flown. Flying it gives this solution again."""
        itinerary, epochs = self._flight.itinerary, self._flight.epochs_mjd.tolist()
        visits = [
            replace(stop.visit, mjd=mjd) for stop, mjd in zip(itinerary.stops, epochs, strict=True)
        ]
        flown = Sequence(tuple(tuple(visits[ship.start : ship.stop]) for ship in itinerary.ships))
        return with_record(flown, record_of(self._flight) if self.status is Status.OK else None)

    @property
    def objective(self) -> float | None:
        """The contest's score: kg for GTOC12, kg a year for GTOC2."""
        return self._flight.score if self.status is Status.OK else None

    @property
    def final_mass_kg(self) -> float | None:
        """The mass on reaching the last stop, before any unloading, summed over the ships."""
        return sum(self._flight.final_masses_kg()) if self.status is Status.OK else None

    @property
    def prices(self) -> tuple[Price, ...]:
        """With free epochs, what easing each active limit is worth."""
        return self._flight.prices

    def summary(self) -> dict[str, Any]:
        """The result as plain data, as in `summary.json`."""
        flight, is_ok = self._flight, self.status is Status.OK
        figures = dict(
            zip_longest(self._rules.figure_names, self._rules.figures(flight) if is_ok else ())
        )
        return {
            "status": self.status.value,
            "reason": self.reason,
            "faulty_leg": None if flight.faulty_leg is None else flight.faulty_leg + 1,
            "rules": self._rules.name,
            "objective": self.objective,
            "objective_unit": flight.itinerary.score.unit,
            **figures,
            "final_mass_kg": self.final_mass_kg,
            "residual": flight.residual,
            "prices": [asdict(price) for price in self.prices],
            "solve_seconds": self.solve_seconds,
            "notes": [flight.note] if flight.note else [],
            "legs": [self._leg_summary(index) for index in range(len(self.legs))],
        }

    def _leg_summary(self, index: int) -> dict[str, Any]:
        flight, leg = self._flight, self.legs[index]
        stop = flight.itinerary.departures[index]
        origin, target = flight.itinerary.stops[stop : stop + 2]
        return {
            "from": origin.visit.body,
            "to": target.visit.body,
            "action": target.action,
            "depart_mjd": float(flight.epochs_mjd[stop]),
            "arrive_mjd": float(flight.epochs_mjd[stop + 1]),
            **leg.summary(),
            **(asdict(leg.trajectory.evidence) if leg.trajectory else {}),
        }


def rules_named(rules: str | Rules) -> Rules:
    """The rules that a name stands for."""
    if not isinstance(rules, str):
        return rules
    if rules.lower() not in RULES:
        raise InputError(f"the rules {rules!r} are not known", f"choose from {', '.join(RULES)}")
    return RULES[rules.lower()]


def fly_ship(
    sequence: Sequence | str | Path,
    catalog: Catalog | str | Path | None = None,
    *,
    rules: str | Rules = "gtoc12",
    free_epochs: bool = False,
) -> ShipResult:
    """Fly a sequence of visits with exact bang-bang legs. It needs no guess.

    Args:
        sequence: The visits, or their file.
        catalog: The asteroids or their file. By default, the file that `INDIRECT_CATALOG` names,
            or else the few asteroids of the examples.
        rules: `gtoc12` or `gtoc2`.
        free_epochs: Choose the epochs that give the best score, starting from those given. A
            sequence that leaves any epoch out is always flown this way.
    """
    sequence = sequence if isinstance(sequence, Sequence) else read_sequence(sequence)
    catalog = load_catalog(catalog)
    chosen, stopwatch = rules_named(rules), Stopwatch()
    try:
        itinerary = chosen.itinerary(sequence, catalog)
        _check_era(itinerary, chosen)
        flight = plan_flight(itinerary, record_in(sequence), free_epochs=free_epochs)
    except InputError as error:
        raise error.at(sequence.path, error.line) from None
    is_undated = any(visit.mjd is None for ship in sequence.ships for visit in ship)
    is_free, seconds = free_epochs or is_undated, stopwatch.seconds
    return ShipResult(flight, chosen, catalog, is_free, seconds, sequence.path)


def _check_era(itinerary: Itinerary, rules: Rules) -> None:
    """Refuse dates so far outside a contest's window that they belong to another mission."""
    opens, closes = itinerary.window_mjd
    for visit in (stop.visit for stop in itinerary.stops if stop.visit.mjd is not None):
        mjd = visit.mjd or 0.0
        if (years := max(opens - mjd, mjd - closes) / YEAR_DAYS) > _ROUGHEST_EPOCH_YEARS:
            date, first, last = (format_date(x).partition("T")[0] for x in (mjd, opens, closes))
            raise InputError(
                f"{date} is {years:.1f} years outside {rules.name.upper()}'s window, "
                f"{first} to {last}",
                "move the dates into it, or check --rules; `indirect mission` flies other missions",
                line=visit.line,
            )
