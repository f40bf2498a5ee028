"""The Python face of the compiled core: a problem with its unknowns, and ways to improve them."""

import math
import threading
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from costates.ends import ModelWithEnds
from costates.layout import (
    COST_RATE,
    COSTATE,
    END_TIME,
    MASS,
    OTHER_COST,
    POINT,
    SLOTS,
    SMOOTHING,
    SPACE,
    SWITCHING,
    TERMINAL_COST,
)
from costates.model import Model
from indirect.arrays import Floats
from indirect.shooting.burn_structure import mended_schedule
from indirect.shooting.defects import even_grid, linearise, shoot
from indirect.shooting.flow_state import MAX_SWITCHES, Flow, new_flow
from indirect.shooting.follow import PATH_TOLERANCE, follow
from indirect.shooting.newton import INTEGRATION_MARGIN, newton
from indirect.shooting.problem import LEAST_COST, PROBLEM, Problem, copied
from indirect.shooting.quadrature import integral, sign_changes
from indirect.shooting.sampling import (
    ARRIVAL_POINT,
    apply_kernel,
    end_points,
    sample_coast,
    sample_segment,
    slope_by_duration,
)
from indirect.status import Cause

TOLERANCE = 1e-9
TWO_SEGMENTS = even_grid(2)
_JUNCTIONS = np.linspace(0.35, 0.65, 5)  # near enough the middle to halve the sensitivity
_JACOBIANS = 15  # Newton's method that needs more is rarely converging

PathOutcome = Literal[True] | Cause
"""Whether a path was followed to its end, or why not."""


class _Flows(threading.local):
    def __init__(self) -> None:
        self.flows: dict[str, Flow] = {}


_this_thread = _Flows()


@dataclass(slots=True)
class Budget:
    """Integration steps that a search may still take. Unlike a clock, it repeats exactly."""

    steps: int = 2_000_000
    steps_per_flight: int = 50_000
    whole: "Budget | None" = None

    def share(self, fraction: float) -> "Budget":
        """A part of what is left, so that one failure cannot spend it all."""
        return Budget(int(fraction * self.steps), self.steps_per_flight, self)

    def settle(self, flow: Flow) -> None:
        """Deduct what `flow` has spent since `flow_for` gave it this budget."""
        spent = self.steps - int(flow["steps_left"])
        payer: Budget | None = self
        while payer:
            payer.steps, payer = payer.steps - spent, payer.whole


def flow_for(model: Model, budget: Budget | None = None) -> Flow:
    """This thread's scratch space for `model`."""
    flow = _this_thread.flows.get(model.fingerprint)
    if flow is None:
        flow = _this_thread.flows[model.fingerprint] = new_flow(model)
    budget = budget or Budget()
    flow["steps_left"], flow["steps_per_flight"] = budget.steps, budget.steps_per_flight
    return flow


def switches_of(flow: Flow) -> tuple[float, ...]:
    """The switch times of the last solution, in order."""
    return tuple(sorted(flow["switch_times"][: flow["switch_count"]].tolist()))


def throttle(switching: Floats, smoothing: float) -> Floats:
    """The best throttle at values of the switching function."""
    if smoothing == 0:
        return (switching < 0).astype(float)
    return (1 - switching / np.hypot(switching, smoothing)) / 2


def _cause(flow: Flow, otherwise: Cause) -> Cause:
    if flow["steps_left"] <= 0:
        return Cause.OUT_OF_STEPS
    return Cause.TOO_MANY_SWITCHES if flow["switch_count"] >= MAX_SWITCHES else otherwise


class Linearisation(NamedTuple):
    """The shooting equations near some unknowns."""

    defects: Floats
    jacobian: Floats


@dataclass(frozen=True, eq=False)
class Shot:
    """A boundary-value problem and values for its unknowns (see `defects` for their order).

    `residual` is infinite until they have been tried. `switch_times` is known once it is small.
    """

    model: Model
    problem: Problem
    unknowns: Floats
    grid: Floats = field(default_factory=lambda: TWO_SEGMENTS)
    goal: int = LEAST_COST
    residual: float = math.inf
    switch_times: tuple[float, ...] = ()

    @property
    def duration(self) -> float:
        """The flight time."""
        return float(self.problem["duration"])

    @property
    def coasts(self) -> tuple[float, float]:
        """The forced coasts before the time zero, and after `duration`."""
        return float(self.problem["departure"]["coast"]), float(self.problem["arrival"]["coast"])

    @property
    def smoothing(self) -> float:
        """Zero for exact bang-bang control."""
        return float(self.problem["parameters"][SMOOTHING])

    @property
    def initial_mass(self) -> float:
        """The mass at departure."""
        return float(self.problem["departure"]["state"][MASS])

    @property
    def node_unknowns(self) -> Floats:
        """Those from which the segments fly, as a view. Any others come after them."""
        return self.unknowns[: POINT * (len(self.grid) - 2)]

    @property
    def arrival_unknowns(self) -> Floats:
        """The unknowns of the arrival, as a view."""
        return self.node_unknowns[-SLOTS:]

    @property
    def schedule(self) -> Floats:
        """The unknowns that are the starts and ends of burns, as rows; often there are none."""
        after_nodes = self.unknowns[self.node_unknowns.size :]
        return after_nodes[: len(after_nodes) // 2 * 2].reshape(-1, 2)

    @property
    def final_mass(self) -> float:
        """The mass at arrival."""
        return float(self.node_unknowns[MASS - SLOTS])

    @property
    def cost(self) -> float:
        """The running and terminal costs, plus the penalty on a soft end's miss."""
        model = self.model
        if model.running_cost == model.mass_flow and model.state_cost == 0 and not model.quadratic:
            spent = self.initial_mass - self.final_mass
        else:
            spent = integral(self._cost_rate, self.smooth_between())
        if isinstance(model, ModelWithEnds) and model.terminal_cost != 0:
            spent += float(
                self.evaluate("terminal", self.end_points())[ARRIVAL_POINT, TERMINAL_COST]
            )
        if (softness := float(self.problem["softness"])) == 0.0:
            return spent
        costates = self.end_points()[ARRIVAL_POINT, COSTATE:]
        return spent + 0.5 * softness * float(costates @ costates)

    @property
    def slope_by_duration(self) -> float:
        """The cost's derivative by the duration. At a least time it is negative: more helps."""
        return slope_by_duration(flow_for(self.model), self.problem, self.grid, self.unknowns)

    def smooth_between(self) -> Floats:
        """The ends, the switches, and the crossings of any boundary."""
        edges = np.array([0, *self.switch_times, self.duration])
        if not (count := int(flow_for(self.model)["boundary_count"])):
            return edges

        def boundaries(times: Floats) -> Floats:
            return self.evaluate("boundaries", self.points(times))[:, :count]

        return np.union1d(edges, sign_changes(boundaries, self.duration))

    def _cost_rate(self, times: Floats) -> Floats:
        observed, _, switching = self.smoothed_switching(self.points(times))
        is_linear = self.model.running_cost != 0 and not self.model.quadratic
        linear = is_linear * observed[:, COST_RATE] * throttle(switching, self.smoothing)
        return np.asarray(linear + observed[:, OTHER_COST])

    def smoothed_switching(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The `primer` kernel's results; the smoothed primer's length and switching function."""
        observed = self.evaluate("primer", points)
        primer = np.linalg.norm(observed[:, :SPACE], axis=1)
        floored = primer if self.model.one_way else np.hypot(primer, self.smoothing)
        exact = self.evaluate("switching", points)[:, SWITCHING]
        return observed, floored, exact + primer - floored

    def end_points(self) -> Floats:
        """The first and the last point, as two rows. They lie outside any forced coasts."""
        points = np.empty((2, POINT))
        end_points(flow_for(self.model), self.problem, self.grid, self.unknowns, points)
        return points

    def nodes(self) -> Floats:
        """The points from which the segments fly, as rows."""
        inner = self.node_unknowns[SLOTS:-SLOTS].reshape(-1, POINT)
        return np.insert(self.end_points(), 1, inner, axis=0)

    def posed(self, problem: Problem) -> Self:
        """The same unknowns as a guess for another problem. A smoothed one has no schedule."""
        guess = type(self)(self.model, problem, self.unknowns, self.grid, self.goal)
        return guess.scheduled(np.empty(0)) if guess.smoothing and self.schedule.size else guess

    def scheduled(self, schedule: Floats) -> Self:
        """The same guess with these burns as unknowns. With none, switches are events."""
        datum = self.unknowns[len(self.unknowns) // 2 * 2 :]
        unknowns = np.concatenate([self.node_unknowns, np.ravel(schedule), datum])
        return replace(self, unknowns=unknowns, residual=math.inf)

    def solved(
        self,
        budget: Budget | None = None,
        *,
        tolerance: float = TOLERANCE,
        jacobians: int = _JACOBIANS,
    ) -> Self | Cause:
        """The extremal that Newton's method reaches from here, or why there is none."""
        root = self.root(budget, tolerance=tolerance, jacobians=jacobians)
        is_wrong = root and root.schedule.size and root.mended() is not root
        return Cause.WRONG_BURNS if is_wrong else root

    def root(
        self,
        budget: Budget | None = None,
        *,
        tolerance: float = TOLERANCE,
        jacobians: int = _JACOBIANS,
    ) -> Self | Cause:
        """A root of the shooting equations. With a schedule, it may have the wrong burns."""
        flow, budget = flow_for(self.model, budget), budget or Budget()
        problem, unknowns = copied(self.problem), self.unknowns.copy()
        residual, _ = newton(flow, problem, self.goal, self.grid, unknowns, tolerance, jacobians)
        budget.settle(flow)
        if not residual <= tolerance:
            return _cause(flow, Cause.DIVERGED if residual < math.inf else Cause.SINGULAR_FLIGHT)
        switches = switches_of(flow)
        if self.schedule.size:
            fractions = unknowns[self.node_unknowns.size :][: self.schedule.size].tolist()
            switches = tuple(
                float(problem["duration"]) * each for each in fractions if 0 < each <= 1
            )
        return type(self)(self.model, problem, unknowns, self.grid, self.goal, residual, switches)

    def mended(self) -> Self:
        """A scheduled root if it is an extremal; otherwise a guess with one arc more or fewer."""
        schedule = mended_schedule(self.schedule, self.duration, self.switching)
        return self if schedule is None else self.scheduled(schedule)

    def followed(
        self, target: Problem, budget: Budget | None = None, *, stride: float = 1.0
    ) -> tuple[Self, PathOutcome]:
        """Continue this solution toward `target`. Returns the last one found, and if it is there.

        It meets the loose `PATH_TOLERANCE` only.
        """
        flow, budget = flow_for(self.model, budget), budget or Budget()
        ends, unknowns = np.empty(2, PROBLEM), self.unknowns.copy()
        ends[0], ends[1] = self.problem, target
        arrived = follow(flow, ends, self.goal, self.grid, unknowns, stride, PATH_TOLERANCE)
        budget.settle(flow)
        last = type(self)(self.model, ends[0], unknowns, self.grid, self.goal)
        return last, arrived or _cause(flow, Cause.PATH_STALLED)

    def continued(self, target: Problem, budget: Budget, *, stride: float = 1.0) -> Self | Cause:
        """Like `followed`, where only the end of the path is of use."""
        shot, arrived = self.followed(target, budget, stride=stride)
        return arrived and shot

    def linearised(
        self, budget: Budget, tolerance: float, *, jacobian: bool = True
    ) -> Linearisation | Cause:
        """The defects here, integrated to `tolerance`, and their Jacobian unless it is declined."""
        flow, size = flow_for(self.model, budget), len(self.unknowns)
        flow["tolerance"] = tolerance
        result = Linearisation(np.empty(size), np.empty((size, size)))
        arguments = (flow, copied(self.problem), self.goal, self.grid, self.unknowns, *result)
        flown = linearise(*arguments) if jacobian else shoot(*arguments, False)
        budget.settle(flow)
        return result if flown else _cause(flow, Cause.SINGULAR_FLIGHT)

    def points(self, times: Floats) -> Floats:
        """States and costates at `times`, one row each; NaN where the flight is singular."""
        flow, segments = flow_for(self.model), len(self.grid) - 1
        flow["tolerance"] = INTEGRATION_MARGIN * TOLERANCE
        owners = np.searchsorted(self.duration * self.grid[1:-1], times)
        points = np.full((len(times), POINT), np.nan)
        if any(self.coasts):
            owners[self._fill_coasts(times, points)] = -1
        for segment in sorted(set(owners.tolist()) - {-1}):
            rows = np.flatnonzero(owners == segment)
            backward = segment >= (segments + 1) // 2
            rows = rows[np.argsort(-times[rows] if backward else times[rows])]
            found = np.empty((len(rows), POINT))
            if sample_segment(
                flow, self.problem, self.grid, self.unknowns, segment, times[rows], found
            ):
                points[rows] = found
        return points

    def _fill_coasts(self, times: Floats, points: Floats) -> np.ndarray:
        """Fill the rows that lie in the forced coasts, and say which they are."""
        (before, after), flow = self.coasts, flow_for(self.model)
        outside = (times < 0) & (before > 0), (times > self.duration) & (after > 0)
        for end, origin, is_in in zip(
            self.end_points(), (-before, self.duration + after), outside, strict=True
        ):
            if (rows := np.flatnonzero(is_in)).size:
                rows, found = rows[np.argsort(np.abs(times[rows] - origin))], points[rows]
                sample_coast(flow, self.problem, end, times[rows] - origin, found)
                points[rows] = found
        return outside[0] | outside[1]

    def evaluate(self, kernel: str, points: Floats) -> Floats:
        """One of the model's kernels at each row of `points`, with this problem's parameters."""
        flow, results = flow_for(self.model), np.empty((len(points), POINT))
        flow["parameters"][: END_TIME + 1] = (*self.problem["parameters"].tolist(), self.duration)
        apply_kernel(flow, int(flow[kernel]), np.ascontiguousarray(points), results)
        return results

    def switching(self, times: Floats) -> Floats:
        """The switching function at `times`."""
        return self.evaluate("switching", self.points(times))[:, SWITCHING]

    def rejoined(self) -> Self:
        """The same guess, with its two segments meeting far from any switch.

        Near one, a small mismatch of the costates has a large and nonlinear effect.
        """
        if len(self.grid) != len(TWO_SEGMENTS):
            return self
        switching = self.switching(self.duration * _JUNCTIONS)
        junction = _JUNCTIONS[np.nan_to_num(np.abs(switching)).argmax()]
        return replace(self, grid=np.array([0.0, junction, 1.0]))

    def regridded(self, segments: int) -> Self:
        """The same flight as a guess for `segments` segments."""
        if segments == 2 and self.grid is TWO_SEGMENTS:
            return self
        grid = even_grid(segments)
        inner = np.delete(grid, [0, len(grid) // 2, -1])
        between = self.points(self.duration * inner).ravel()
        datum = self.unknowns[self.node_unknowns.size :]
        unknowns = np.concatenate([self.unknowns[:COSTATE], between, self.arrival_unknowns, datum])
        return replace(self, grid=grid, unknowns=unknowns, residual=math.inf)
