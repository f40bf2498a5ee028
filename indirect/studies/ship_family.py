"""The family of a whole ship, followed by warm starts of its multipoint problem."""

import copy
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from indirect.astro import units
from indirect.errors import InputError
from indirect.legs.result import Status
from indirect.missions.fly import ShipResult
from indirect.ships.chain import Chain
from indirect.ships.conditions import Conditions
from indirect.ships.flight import Flight
from indirect.ships.flown import LegFailedError
from indirect.ships.multipoint import Iterate, first_iterate, resumed
from indirect.ships.optimum import conditions_of, flight_from, flyby_starts
from indirect.ships.response import objective_change
from indirect.ships.sequence import visits_of
from indirect.ships.unknowns import Layout
from indirect.shooting.types import Floats
from indirect.studies.family import Course, Family, Member, Record, Structure, Values
from indirect.studies.points import Point

_ACCURACY = 1.6e-8  # of the multipoint conditions; each leg is then solved to the usual tolerance


class Solution(NamedTuple):
    """An optimised ship."""

    flight: Flight
    conditions: Conditions
    iterate: Iterate


class ShipFamily(Family):
    """The numbers of the rules may vary, and `epoch_N_mjd`, which holds stop N (from 1) there."""

    kind, time_name, bisections = "ship", "epoch_mjd", 6

    def __init__(self, ship: ShipResult) -> None:
        if ship.status is not Status.OK:
            raise InputError(f"the ship is {ship.status}: {ship.reason}", "study one that flies")
        self.ship, self.sequence = (
            replace(ship, _flight=replace(ship._flight, state=None)),
            ship.sequence,
        )
        unit = ship._flight.itinerary.score.unit.replace("/", "_")
        self.cost_name = f"score_{unit}" if ship._free_epochs else "final_mass_kg"
        self._epochs = {f"epoch_{n + 1}_mjd": n for n in range(len(ship._flight.epochs_mjd))}
        self._rules: dict[str, float] = asdict(ship._rules)  # type: ignore[call-overload]
        self.defaults = self._rules | dict(
            zip(self._epochs, ship._flight.epochs_mjd.tolist(), strict=True)
        )
        state = ship._flight.state
        self._values = state.flown.values if isinstance(state, Iterate) else None

    def description(self) -> Record:
        """Rules, visits, and the elements of the asteroids."""
        ids = sorted(
            {visit.body for ship in self.sequence.ships for visit in ship if visit.body > 0}
        )
        return {
            "rules": self.ship._rules.name,
            "numbers": self._rules,
            "free_epochs": self.ship._free_epochs,
            "ships": visits_of(self.sequence),
            "asteroids": [asdict(self.ship._catalog[each]) for each in ids],
        }

    def check(self, values: Values) -> None:
        """The rules' numbers are positive."""
        for name, value in values.items():
            if value < 0 or (value == 0 and not name.startswith("vinf")):
                raise InputError(f"{name} is {value:g}", "give a positive number")

    def _rules_at(self, values: Values) -> Any:
        numbers = {name: value for name, value in values.items() if name in self._rules}
        return replace(self.ship._rules, **numbers)  # type: ignore[type-var]

    def _posed(self, values: Values, unknowns: Floats | None) -> tuple[Conditions, Floats]:
        itinerary = self._rules_at(values).itinerary(self.sequence, self.ship._catalog)
        chain = Chain(layout := Layout(itinerary, free_epochs=self.ship._free_epochs))
        if unknowns is None:
            unknowns = flyby_starts(chain, layout.start(self.ship._flight.epochs_mjd))[0]
        unknowns = unknowns.copy()
        for name in values.keys() & self._epochs.keys():
            layout.is_free[self._epochs[name]] = False
            unknowns[self._epochs[name]] = (
                values[name] - itinerary.window_mjd[0]
            ) / units.TIME_DAYS
        return conditions_of(chain, unknowns), unknowns

    def _solved(
        self, values: Values, unknowns: Floats | None, near: Iterate | None
    ) -> Member | Point:
        conditions, unknowns = self._posed(values, unknowns)
        status, reason = Status.NOT_CONVERGED, "a leg did not converge"
        itinerary, epochs = conditions.layout.itinerary, conditions.layout.epochs_mjd(unknowns)
        broken = itinerary.broken_limit(epochs)
        if conditions.chain.durations(unknowns).min() <= 0:
            status, reason = Status.INFEASIBLE, "the epochs are out of order"
        elif broken and not self.ship._free_epochs:
            status, reason = Status.INFEASIBLE, f"the rules ask for {broken.name}"
        else:
            with suppress(LegFailedError):
                start = (
                    resumed(conditions, unknowns, near)
                    if near
                    else first_iterate(conditions, unknowns)
                )
                flight = flight_from(conditions, start, _ACCURACY)
                if flight.status is Status.OK and isinstance(iterate := flight.state, Iterate):
                    return Member(values, Solution(flight, conditions, iterate), _structure(flight))
                status, reason = flight.status, flight.reason
        return Point(tuple(values.values()), status, event=reason)

    def cold(self, values: Values) -> Member | Point:
        """Optimise from the subject's epochs."""
        return self._solved(values, self._values, None)

    def warm(self, values: Values, near: Member, before: Member | None = None) -> Member | None:
        """Optimise from a neighbour's legs and multipliers, and a secant through the epochs."""
        unknowns = near.solution.iterate.flown.values
        if before:
            unknowns = 2 * unknowns - before.solution.iterate.flown.values
        found = self._solved(values, unknowns, near.solution.iterate)
        return found if isinstance(found, Member) else None

    def landed(self, member: Member, course: Course, value: float) -> Member | None:
        """Step along the last secant, which stands in for the tangent."""
        old, change = member.solution.iterate, value - member.values[course.name]
        start = _as_vector(old)
        guess = start if member.tangent is None else start + change * member.tangent[:-1]
        unknowns, anchors, forces = np.split(
            guess, np.cumsum([old.flown.values.size, old.flown.costates.size])
        )
        flown = copy.copy(old.flown)
        flown.springs = replace(flown.springs, anchors=anchors.reshape(flown.costates.shape))
        near = replace(
            old, flown=flown, penalty=replace(old.penalty, estimates=np.maximum(forces, 0))
        )
        found = self._solved({**member.values, course.name: value}, unknowns, near)
        if not isinstance(found, Member):
            return None
        secant = (_as_vector(found.solution.iterate) - start) / change
        return replace(found, tangent=np.append(secant, np.sign(course.span)))

    def cost(self, member: Member) -> float:
        """The score or, at fixed epochs, the final mass."""
        flight = member.solution.flight
        return float(flight.score if self.ship._free_epochs else sum(flight.final_masses_kg()))

    def is_better(self, first: Member, second: Member) -> bool:
        """More is better."""
        return super().is_better(second, first)

    def derivative(self, member: Member, name: str) -> float:
        """From the legs' costates and the limits' multipliers."""
        *sides, gap = self.nudged(member.values, name)
        _, conditions, iterate = member.solution
        posed = [self._posed(values, iterate.flown.values) for values in sides]
        return objective_change(conditions, iterate, posed) / gap

    def record(self, member: Member) -> Record:
        """Epochs, launch masses and flyby velocities."""
        layout, values = member.solution.conditions.layout, member.solution.iterate.flown.values
        return {
            "epochs_mjd": layout.epochs_mjd(values).tolist(),
            "launch_kg": (values[layout.launch_masses] * layout.mass_unit_kg).tolist(),
            "flybys_km_s": (values[layout.launch_masses.stop :] * units.SPEED_KM_S).tolist(),
        }

    def restored(self, values: Values, record: Mapping[str, Any]) -> Member | None:
        """Optimise from the recorded unknowns."""
        layout = self._posed(values, None)[0].layout
        unknowns = layout.start(np.array(record["epochs_mjd"]))
        unknowns[layout.launch_masses] = np.array(record["launch_kg"]) / layout.mass_unit_kg
        unknowns[layout.launch_masses.stop :] = np.array(record["flybys_km_s"]) / units.SPEED_KM_S
        found = self._solved(values, unknowns, None)
        return found if isinstance(found, Member) else None

    def result(self, member: Member) -> ShipResult:
        """A ship's result."""
        rules = self._rules_at(member.values)
        return replace(self.ship, _flight=member.solution.flight, _rules=rules, solve_seconds=0.0)


def _as_vector(iterate: Iterate) -> Floats:
    """The unknowns and the multipliers, which all vary smoothly along a family."""
    return np.concatenate(
        [iterate.flown.values, iterate.flown.costates.ravel(), iterate.penalty.estimates]
    )


def _structure(flight: Flight) -> Structure:
    legs = {}
    for number, (stop, leg) in enumerate(
        zip(flight.itinerary.departures, flight.legs, strict=True)
    ):
        start, end = flight.epochs_mjd[stop : stop + 2].tolist()
        burns = leg.trajectory.burns_days if leg.trajectory else []
        legs[f"leg {number + 1}"] = ([(start + on, start + off) for on, off in burns], (start, end))
    bounds = (price.limit for price in flight.prices if not price.limit.startswith("propellant"))
    return Structure(legs, frozenset(f"the limit on {limit}" for limit in bounds))
