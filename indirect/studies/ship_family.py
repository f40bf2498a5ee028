"""The family of a whole ship, followed by warm starts of its multipoint problem.

Those only go uphill, so past a fold they would leave the family. There one unknown is stepped and
held, and the parameter is sought at which the ship would not have that unknown move.
"""

import copy
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np

from costates.stamps import source_stamp
from indirect.arrays import Floats
from indirect.errors import InputError
from indirect.missions.flight import Flight
from indirect.missions.multipoint import Iterate, first_iterate, resumed
from indirect.missions.optimum import flight_from, flyby_starts, program_of
from indirect.missions.posed_legs import PosedLegs
from indirect.missions.program import NonlinearProgram
from indirect.missions.reproduction import record_of, recorded_values
from indirect.missions.sensitivity import objective_change
from indirect.missions.sequence import visits_of
from indirect.missions.ship import ShipResult, flight_of, setup_of
from indirect.missions.solved_legs import LegFailedError
from indirect.missions.variables import Variables
from indirect.status import Status
from indirect.studies.family import Course, Family, Member, PlainData, Structure, Values
from indirect.studies.points import Point

_ACCURACY = 1.6e-8  # of the multipoint conditions; each leg is then solved to the usual tolerance
# By trial. Lengths are shares of the sweep, which this many typical changes of an unknown equal.
_WHOLE_WAY, _NEAR_FOLD, _STRAYED = 5.0, 0.2, 0.01
_FIRST_SECANT, _SECANTS, _STILL = 1e-2, 8, 100 * _ACCURACY
_BISECTIONS = 6  # an event to a 64th of a step; each costs a solve of the whole ship


class OptimisedShip(NamedTuple):
    """The solution of a member of a `ShipFamily`."""

    flight: Flight
    program: NonlinearProgram
    iterate: Iterate
    held: int | None = None  # the unknown that was stepped in place of the parameter
    is_local_minimum: bool = True  # of the loss; each fold changes that


class ShipFamily(Family):
    """The numbers of the rules may vary, and `epoch_N_mjd`, which holds stop N (from 1) there."""

    kind, time_name, bisections = "ship", "epoch_mjd", _BISECTIONS

    def __init__(self, ship: ShipResult) -> None:
        if ship.status is not Status.OK:
            raise InputError(f"the ship is {ship.status}: {ship.reason}", "study one that flies")
        flight, self.setup, self.sequence = flight_of(ship), setup_of(ship), ship.sequence
        unit = flight.itinerary.score.unit.replace("/", "_")
        self.cost_name = f"score_{unit}" if self.setup.free_epochs else "final_mass_kg"
        self._epochs_mjd = flight.epochs_mjd
        self._epochs = {f"epoch_{n + 1}_mjd": n for n in range(len(flight.epochs_mjd))}
        self.stamp = source_stamp(type(self.setup.rules).__module__)
        self._rules: dict[str, float] = asdict(self.setup.rules)  # type: ignore[call-overload]
        epochs = zip(self._epochs, flight.epochs_mjd.tolist(), strict=True)
        self.defaults = self._rules | dict(epochs)
        at_its_epochs = Variables(flight.itinerary, free_epochs=False)
        self._values = recorded_values(at_its_epochs, record_of(flight))

    def description(self) -> PlainData:
        """Rules, visits, and the elements of the asteroids."""
        bodies = {visit.body for ship in self.sequence.ships for visit in ship}
        return {
            "rules": self.setup.rules.name,
            "numbers": self._rules,
            "free_epochs": self.setup.free_epochs,
            "ships": visits_of(self.sequence),
            "asteroids": [asdict(self.setup.catalog[each]) for each in sorted(bodies) if each > 0],
        }

    def check(self, values: Values) -> None:
        """The rules' numbers are positive, but a speed may be zero."""
        for name, value in values.items():
            if value < 0 or (value == 0 and not name.endswith("_km_s")):
                raise InputError(f"{name} is {value:g}", "give a positive number")

    def _rules_at(self, values: Values) -> Any:
        numbers = {name: value for name, value in values.items() if name in self._rules}
        return replace(self.setup.rules, **numbers)  # type: ignore[type-var]

    def _program(self, values: Values, unknowns: Floats | None) -> tuple[NonlinearProgram, Floats]:
        itinerary = self._rules_at(values).itinerary(self.sequence, self.setup.catalog)
        posed = PosedLegs(variables := Variables(itinerary, free_epochs=self.setup.free_epochs))
        if unknowns is None:
            unknowns = flyby_starts(posed, variables.start(self._epochs_mjd))[0]
        unknowns = unknowns.copy()
        for name in values.keys() & self._epochs.keys():
            stop, days = self._epochs[name], values[name] - itinerary.window_mjd[0]
            variables.is_free[stop], unknowns[stop] = False, days / variables.centre.time_days
        return program_of(posed, unknowns), unknowns

    def _solved(
        self, values: Values, start: Floats | None, near: Iterate | None, held: int | None = None
    ) -> Member | Point:
        program, unknowns = self._program(values, start)
        if held is not None:
            program.variables.is_free[held] = False
        status, reason = Status.NOT_CONVERGED, "a leg did not converge"
        itinerary, epochs = program.variables.itinerary, program.variables.epochs_mjd(unknowns)
        broken = itinerary.broken_limit(epochs)
        if program.posed.durations(unknowns).min() <= 0:
            status, reason = Status.INFEASIBLE, "the epochs are out of order"
        elif broken and not self.setup.free_epochs:
            status, reason = Status.INFEASIBLE, f"the rules ask for {broken.name}"
        else:
            with suppress(LegFailedError):
                first = (
                    resumed(program, unknowns, near) if near else first_iterate(program, unknowns)
                )
                flight = flight_from(program, first, _ACCURACY)
                if flight.status is Status.OK and flight.iterate:
                    solution = OptimisedShip(flight, program, flight.iterate, held)
                    return Member(values, solution, _structure(flight))
                status, reason = flight.status, flight.reason
        return Point(tuple(values.values()), status, event=reason)

    def cold(self, values: Values) -> Member | Point:
        """Optimise from the subject's epochs."""
        return self._solved(values, self._values, None)

    def warm(self, values: Values, near: Member, before: Member | None = None) -> Member | None:
        """Optimise from a neighbour's legs and multipliers, and a secant through the epochs."""
        unknowns = near.solution.iterate.solved.values
        if before:
            unknowns = 2 * unknowns - before.solution.iterate.solved.values
        found = self._solved(values, unknowns, near.solution.iterate)
        return found if isinstance(found, Member) else None

    def headed(self, member: Member, course: Course, sense: float = 1.0) -> Member:
        """Past a fold, the recorded tangent is the only way on."""
        return super().headed(member, course) if member.solution.is_local_minimum else member

    def landed(self, member: Member, course: Course, value: float) -> Member | None:
        """Step along the last secant."""
        if not member.solution.is_local_minimum:
            return None
        share = (value - member.values[course.name]) / abs(course.span)
        length = 0.0 if member.tangent is None else share / member.tangent[-1]
        found = self._solved({**member.values, course.name: value}, *_predicted(member, length))
        return _with_secant(found, member, course) if isinstance(found, Member) else None

    def advanced(self, member: Member, course: Course, length: float) -> Member | None:
        """Step the parameter or, about a fold, the unknown that changes fastest."""
        if member.tangent is None:
            return super().advanced(member, course, length)
        share, found = abs(member.tangent[-1]), None
        if member.solution.is_local_minimum:
            found = super().advanced(member, course, length * min(1.0, share / _NEAR_FOLD))
            found = found if found and not _has_strayed(found, member, course) else None
        if not found and (share < _NEAR_FOLD or not member.solution.is_local_minimum):
            found = self._turned(member, course, length / max(share, _NEAR_FOLD))
        return found

    def _turned(self, member: Member, course: Course, length: float) -> Member | None:
        assert member.tangent is not None
        is_free = self._program(member.values, None)[0].variables.is_free
        held = int(np.abs(is_free * _in_lengths(member, member.tangent)).argmax())
        value = member.values[course.name] + length * member.tangent[-1] * abs(course.span)
        (unknowns, near), change, last = (
            _predicted(member, length),
            _FIRST_SECANT * length * course.span,
            None,
        )
        for _ in range(_SECANTS):
            values = {**member.values, course.name: value}
            try:
                self.check(values)
            except InputError:  # a step may overshoot the values that make sense
                return None
            if not isinstance(found := self._solved(values, unknowns, near, held), Member):
                return None
            if abs(pull := _pull(found.solution)) < _STILL:
                found = _with_secant(found, member, course)
                is_minimum = member.solution.is_local_minimum == (
                    found.is_rising == member.is_rising
                )
                return replace(found, solution=found.solution._replace(is_local_minimum=is_minimum))
            if last is not None:
                change *= pull / (last - pull) if pull != last else math.inf
            if not abs(change) < length * abs(course.span):
                return None
            near, last, value = found.solution.iterate, pull, value + change
            unknowns = near.solved.values
        return None

    def cost(self, member: Member) -> float:
        """The score or, at fixed epochs, the final mass."""
        flight = member.solution.flight
        return float(flight.score if self.setup.free_epochs else sum(flight.final_masses_kg()))

    def is_better(self, first: Member, second: Member) -> bool:
        """More is better."""
        return super().is_better(second, first)

    def derivative(self, member: Member, name: str) -> float:
        """From the legs' costates and the limits' multipliers."""
        *sides, gap = self.either_side(member.values, name)
        program, iterate = member.solution.program, member.solution.iterate
        nearby = [self._program(values, iterate.solved.values) for values in sides]
        return objective_change(program, iterate, nearby) / gap

    def record(self, member: Member) -> PlainData:
        """Epochs, launch masses and flyby velocities."""
        variables, values = member.solution.program.variables, member.solution.iterate.solved.values
        flybys = values[variables.launch_masses.stop :]
        record = {
            "epochs_mjd": variables.epochs_mjd(values).tolist(),
            "launch_kg": (values[variables.launch_masses] * variables.mass_unit_kg).tolist(),
            "flybys_km_s": (flybys * variables.centre.speed_km_s).tolist(),
        }
        if member.solution.is_local_minimum or member.tangent is None:
            return record
        return record | {"held": member.solution.held, "tangent": member.tangent.tolist()}

    def restored(self, values: Values, record: Mapping[str, Any]) -> Member | None:
        """Optimise from the recorded unknowns."""
        variables = self._program(values, None)[0].variables
        unknowns = variables.start(np.array(record["epochs_mjd"]))
        masses = variables.launch_masses
        unknowns[masses] = np.array(record["launch_kg"]) / variables.mass_unit_kg
        unknowns[masses.stop :] = np.array(record["flybys_km_s"]) / variables.centre.speed_km_s
        found = self._solved(values, unknowns, None, held := record.get("held"))
        if not isinstance(found, Member):
            return None
        if held is None:
            return found
        saddle = found.solution._replace(is_local_minimum=False)
        return replace(found, solution=saddle, tangent=np.array(record["tangent"]))

    def result(self, member: Member) -> ShipResult:
        """A ship's result."""
        setup = replace(self.setup, rules=self._rules_at(member.values))
        flight = member.solution.flight
        if not member.solution.is_local_minimum:
            flight = replace(flight, note="its epochs are a saddle of the score, not an optimum")
        return ShipResult(flight, setup, 0.0)


def _as_vector(iterate: Iterate) -> Floats:
    """The unknowns and the multipliers, which all vary smoothly along a family."""
    solved = iterate.solved
    return np.concatenate([solved.values, solved.costates.ravel(), iterate.penalty.estimates])


def _predicted(member: Member, length: float) -> tuple[Floats, Iterate]:
    """The unknowns, and an iterate with the multipliers, so far along the tangent."""
    old = member.solution.iterate
    guess = _as_vector(old) + (0.0 if member.tangent is None else length * member.tangent[:-1])
    solved = copy.copy(old.solved)
    cuts = np.cumsum([solved.values.size, solved.costates.size])
    unknowns, of_ends, of_limits = np.split(guess, cuts)
    solved.soft_ends = replace(solved.soft_ends, multipliers=of_ends.reshape(solved.costates.shape))
    penalty = replace(old.penalty, estimates=np.maximum(of_limits, 0))
    return unknowns, replace(old, solved=solved, penalty=penalty)


def _in_lengths(member: Member, change: Floats) -> Floats:
    """The unknowns' part of a change, as shares of the sweep."""
    typical = member.solution.program.variables.typical
    return change[: len(typical)] / typical / _WHOLE_WAY


def _with_secant(member: Member, last: Member, course: Course) -> Member:
    """The way from the last solution stands in for the tangent."""
    change = _as_vector(member.solution.iterate) - _as_vector(last.solution.iterate)
    share = (member.values[course.name] - last.values[course.name]) / abs(course.span)
    length = math.hypot(share, *_in_lengths(member, change))
    return replace(member, tangent=np.append(change, share) / length)


def _has_strayed(member: Member, last: Member, course: Course) -> bool:
    """Whether it is so far from its prediction that it has left the family."""
    assert last.tangent is not None
    share = (member.values[course.name] - last.values[course.name]) / abs(course.span)
    foreseen = _in_lengths(last, last.tangent * share / last.tangent[-1])
    change = member.solution.iterate.solved.values - last.solution.iterate.solved.values
    return bool(
        np.linalg.norm(_in_lengths(last, change) - foreseen) > np.linalg.norm(foreseen) + _STRAYED
    )


def _pull(ship: OptimisedShip) -> float:
    """The Lagrangian's derivative by the unknown that is held."""
    program, iterate = ship.program, ship.iterate
    multipliers = iterate.multipliers(program)
    slopes = program.derivatives(iterate.solved, multipliers)
    pulls = (slopes.gradient - multipliers @ slopes.jacobian) * program.variables.typical
    return float(pulls[ship.held])


def _structure(flight: Flight) -> Structure:
    legs, departures = {}, zip(flight.itinerary.departures, flight.legs, strict=True)
    for number, (stop, leg) in enumerate(departures, start=1):
        start, end = flight.epochs_mjd[stop : stop + 2].tolist()
        burns = leg.trajectory.burns_days if leg.trajectory else []
        legs[f"leg {number}"] = ([(start + on, start + off) for on, off in burns], (start, end))
    return Structure(legs, frozenset(f"the limit on {limit}" for limit in flight.active_limits))
