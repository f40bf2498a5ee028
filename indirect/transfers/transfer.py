"""A transfer in a user's own model and units."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from costates.layout import COSTATE, MASS, MASS_COSTATE
from costates.model import Model
from costates.stopwatch import Stopwatch
from indirect.arrays import Floats
from indirect.astro.arguments import as_number, as_numbers
from indirect.errors import InputError, check_name
from indirect.shooting.problem import Problem
from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause, Status
from indirect.transfers.extremal import Evidence, Extremal
from indirect.transfers.homotopies import RELAXATIONS, Relaxation, coasting, from_coast
from indirect.transfers.incumbent import Incumbent, Strategy
from indirect.transfers.posing import pose
from indirect.transfers.reachable_set import quickest
from indirect.transfers.sharpening import unsmoothed

_RELAXATIONS = (*RELAXATIONS, Relaxation(0.6, 1000.0))  # for badly scaled models
_SEGMENTS = (2, 8)  # more are slower, but less sensitive
_STEPS, _STEPS_PER_FLIGHT = 300_000, 5000  # for each homotopy, as for a leg


@dataclass(frozen=True, eq=False)
class Transfer:
    """A least-cost, fixed-time transfer. Every number is in the model's own units.

    Attributes:
        departure: A value for each of the model's states.
        arrival: The same at the end; None leaves a state free. An angle counts its whole turns.
        mass: Mass at the start.
        parameters: Values, by name, that replace the model's defaults.
    """

    model: Model
    departure: Sequence[float]
    arrival: Sequence[float | None]
    _: KW_ONLY
    duration: float
    mass: float = 1.0
    parameters: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        values = {str(symbol): value for symbol, value in self.model.parameters.items()}
        for name, value in self.parameters.items():
            values[check_name(str(name), values, "parameter")] = float(as_number(value, str(name)))
        object.__setattr__(self, "parameters", values)
        for end in ("departure", "arrival"):
            given = getattr(self, end)
            state = tuple(None if x is None else float(as_number(x, end)) for x in given)
            is_valid = all(end == "arrival" if x is None else math.isfinite(x) for x in state)
            if len(state) != len(self.model.states) or not is_valid:
                names = ", ".join(map(str, self.model.states))
                remedy = f"give a finite number for each of {names}"
                raise InputError(f"the {end} is {state}", remedy)
            object.__setattr__(self, end, state)
        for name in ("duration", "mass"):
            if not 0.0 < (value := as_number(getattr(self, name), name)) < math.inf:
                raise InputError(f"{name} is {value}", "give a positive number")


@dataclass(frozen=True)
class TransferSamples:
    """A transfer at some times, one row each. `costates` ends with that of the mass."""

    times: Floats
    states: Floats
    mass: Floats
    costates: Floats
    throttle: Floats
    direction: Floats
    switching: Floats


@dataclass(frozen=True)
class TransferResult:
    """A transfer's verdict, in its model's units. Figures that it does not have are None."""

    status: Status
    reason: str = ""
    cost: float | None = None
    final_mass: float | None = None
    switch_times: tuple[float, ...] = ()
    solve_seconds: float = 0.0
    _extremal: Extremal | None = field(default=None, repr=False, compare=False)

    @property
    def evidence(self) -> Evidence | None:
        """How well the conditions of optimality hold."""
        return self._extremal.evidence if self._extremal else None

    def sample(self, times: ArrayLike) -> TransferSamples:
        """The solution at one or more times since departure."""
        if self._extremal is None:
            raise InputError(f"the transfer is {self.status}", "sample only one that is ok")
        times = as_numbers(times, "the time in the model's units").ravel()
        shot = self._extremal.shot
        if not np.all((times >= 0) & (times <= shot.duration * (1 + 1e-12))):
            raise InputError("a time is outside the transfer", f"give 0 to {shot.duration:g}")
        controls = self._extremal.controls(np.minimum(times, shot.duration))
        size, axes = shot.model.thrust_matrix.shape
        points, primer = controls.points, controls.primer[:, :axes]
        length = np.linalg.norm(primer, axis=1, keepdims=True)
        return TransferSamples(
            times=times,
            states=points[:, :size],
            mass=points[:, MASS],
            costates=points[:, [*range(COSTATE, COSTATE + size), MASS_COSTATE]],
            throttle=controls.throttle,
            direction=-primer / np.where(length > 0, length, 1.0),
            switching=controls.switching,
        )


def pose_transfer(transfer: Transfer) -> Problem:
    """The boundary-value problem of a transfer."""
    arrival, numbers = [x or 0.0 for x in transfer.arrival], (transfer.duration, transfer.mass)
    problem = pose(transfer.model, transfer.departure, arrival, *numbers, transfer.parameters)
    problem["arrival"]["is_free"][: len(arrival)] = [x is None for x in transfer.arrival]
    return problem


def solved_transfer(shot: Shot, seconds: float = 0.0) -> TransferResult:
    """The result that an exact solution stands for."""
    if not (found := Extremal(shot)).is_confirmed:
        return TransferResult(Status.NOT_CONVERGED, Cause.UNCONFIRMED.value, solve_seconds=seconds)
    cost, switches = found.cost, shot.switch_times
    return TransferResult(Status.OK, "", cost, shot.final_mass, switches, seconds, found)


def extremal_of(result: TransferResult) -> Extremal | None:
    """The solution behind a result that is ok."""
    return result._extremal


def solve_transfer(transfer: Transfer) -> TransferResult:
    """Find an exact bang-bang extremal by homotopy from a coast. It needs no guess."""
    stopwatch, model, problem = Stopwatch(), transfer.model, pose_transfer(transfer)
    if coast := coasting(model, problem):
        return solved_transfer(coast, stopwatch.seconds)
    for segments in _SEGMENTS:
        for relaxation in _RELAXATIONS:
            incumbent = Incumbent(Budget(_STEPS, _STEPS_PER_FLIGHT), segments=segments)
            incumbent.offer(from_coast(model, problem, relaxation, incumbent), Strategy.HOMOTOPY)
            if incumbent.best:
                return solved_transfer(incumbent.best, stopwatch.seconds)
    budget = Budget(_STEPS, _STEPS_PER_FLIGHT)
    reason = f"no homotopy converged{incumbent.stall_words}; solve an easier case and sweep"
    least = unsmoothed(quickest(model, problem, budget), budget)
    if least and least.duration > transfer.duration:
        reason = f"it may be too short: the least duration that was found is {least.duration:.6g}"
    return TransferResult(Status.NOT_CONVERGED, reason, solve_seconds=stopwatch.seconds)
