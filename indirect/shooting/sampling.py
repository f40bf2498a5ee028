"""Read points, and what the control does at them, off a solved problem."""

from costates.jit import compiled, internal
from costates.lanes import call
from costates.layout import POINT
from indirect.arrays import Floats
from indirect.shooting.defects import (
    load_problem,
    schedule_slots,
    seed_end,
    seed_segment,
    segment_ends,
)
from indirect.shooting.ends import cost_of_time
from indirect.shooting.flow import propagate, start_flow
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import copy
from indirect.shooting.problem import LEAST_COST, Problem
from indirect.shooting.schedule import arc_at, enter_arc

DEPARTURE_POINT, ARRIVAL_POINT = range(2)
_DRIFT_TOLERANCE = 1e-12  # for a target that moves


@compiled
def end_points(
    flow: Flow, problem: Problem, grid: Floats, unknowns: Floats, points: Floats
) -> None:
    """Write the first and the last point into the two rows of `points`."""
    load_problem(flow, problem, LEAST_COST, unknowns)
    flow.tolerance = _DRIFT_TOLERANCE
    for end in (DEPARTURE_POINT, ARRIVAL_POINT):
        seed_end(flow, problem, grid, unknowns, end == ARRIVAL_POINT)
        copy(points[end], flow.bundle)


@compiled
def sample_coast(
    flow: Flow, problem: Problem, point: Floats, times: Floats, points: Floats
) -> bool:
    """Fill the rows of `points` at `times` after a point, which run away from it."""
    load_problem(flow, problem, LEAST_COST, point)
    copy(flow.bundle[:POINT], point)
    flow.field = flow.coast
    return propagate(flow, 0.0, times[-1], False, False, times, points)


@compiled
def slope_by_duration(flow: Flow, problem: Problem, grid: Floats, unknowns: Floats) -> float:
    """The cost's derivative by the duration."""
    load_problem(flow, problem, LEAST_COST, unknowns)
    flow.tolerance = _DRIFT_TOLERANCE
    seed_segment(flow, problem, grid, unknowns, len(grid) - 2, 0)
    return cost_of_time(flow, problem)


@internal
def _sample_schedule(
    flow: Flow,
    duration: float,
    schedule: Floats,
    span: tuple[float, float],
    times: Floats,
    points: Floats,
) -> bool:
    arc, last_arc = arc_at(schedule, span[0]), arc_at(schedule, span[1])
    start, way, done = duration * span[0], 1 if span[1] > span[0] else -1, 0
    while arc != last_arc:
        end, within = duration * schedule[min(arc, arc + way)], done
        while within < len(times) and way * (times[within] - end) <= 0.0:
            within += 1
        enter_arc(flow, arc)
        if not propagate(flow, start, end, False, False, times[done:within], points[done:]):
            return False
        start, arc, done = end, arc + way, within
    enter_arc(flow, arc)
    return propagate(flow, start, duration * span[1], False, False, times[done:], points[done:])


@compiled
def sample_segment(
    flow: Flow,
    problem: Problem,
    grid: Floats,
    unknowns: Floats,
    segment: int,
    times: Floats,
    points: Floats,
) -> bool:
    """Fill the rows of `points` at `times`, which run the way that the segment flies."""
    load_problem(flow, problem, LEAST_COST, unknowns)
    if not seed_segment(flow, problem, grid, unknowns, segment, 0):
        return False
    origin, landing = segment_ends(grid, segment)
    schedule = unknowns[schedule_slots(grid, unknowns)]
    if len(schedule):
        span = grid[origin], grid[landing]
        return _sample_schedule(flow, problem.duration, schedule, span, times, points)
    start_flow(flow)
    start, end = problem.duration * grid[origin], problem.duration * grid[landing]
    return propagate(flow, start, end, False, flow.field != flow.smoothed, times, points)


@compiled
def apply_kernel(flow: Flow, address: int, points: Floats, results: Floats) -> None:
    """Run a model kernel on each row of `points`, with the flow's parameters."""
    for row in range(len(points)):
        copy(flow.probe[:POINT], points[row])
        call(address, flow.probe, flow.parameters, flow.reading, False)
        copy(results[row], flow.reading)
