"""Read points, and what the control does at them, off a solved problem."""

from costates.jit import compiled
from costates.lanes import call
from costates.layout import POINT
from indirect.shooting.defects import load_problem, seed_segment, segment_ends
from indirect.shooting.flow import propagate, start_flow
from indirect.shooting.flow_state import Flow
from indirect.shooting.linear import copy
from indirect.shooting.problem import LEAST_COST, Problem
from indirect.shooting.types import Floats

DEPARTURE_POINT, ARRIVAL_POINT = range(2)
_DRIFT_TOLERANCE = 1e-12  # for a target that moves


@compiled
def end_points(
    flow: Flow, problem: Problem, grid: Floats, unknowns: Floats, points: Floats
) -> None:
    """Write the first and the last point into the two rows of `points`."""
    load_problem(flow, problem, LEAST_COST, unknowns)
    flow.tolerance = _DRIFT_TOLERANCE
    seed_segment(flow, problem, grid, unknowns, 0, 0)
    copy(points[DEPARTURE_POINT], flow.bundle)
    seed_segment(flow, problem, grid, unknowns, len(grid) - 2, 0)
    copy(points[ARRIVAL_POINT], flow.bundle)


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
