"""The equations of multiple shooting, and their Jacobian.

`grid` cuts the flight into segments, as fractions of its duration. The first half fly forward and
the rest fly backward, each from its own unknowns: `SLOTS` at the two ends and a whole point in
between. At each inner grid time the two sides must agree.
"""

import numpy as np

from costates.jit import compiled, internal
from costates.layout import COSTATE, LANES, MASS, PARAMETERS, POINT, SLOTS
from indirect.shooting.ends import clear_bundle, entry, seed_arrival, seed_departure
from indirect.shooting.flow import fly
from indirect.shooting.flow_state import Flow
from indirect.shooting.problem import FIND_DURATION, FIND_MASS, LEAST_COST, Problem
from indirect.shooting.types import Floats

FORWARD, BACKWARD = np.array([0.0, 1.0, 1.0]), np.array([0.0, 0.0, 1.0])  # single shooting


def even_grid(segments: int) -> Floats:
    """The grid of `segments` equal segments."""
    return np.linspace(0.0, 1.0, segments + 1) if segments > 1 else FORWARD


@internal
def first_unknown(segment: int) -> int:
    """Where the unknowns of a segment begin."""
    return max(0, POINT * segment - SLOTS)


@internal
def segment_ends(grid: Floats, segment: int) -> tuple[int, int]:
    """The grid points that a segment flies from and to."""
    return (segment, segment + 1) if segment < len(grid) // 2 else (segment + 1, segment)


@internal
def load_problem(flow: Flow, problem: Problem, goal: int, unknowns: Floats) -> None:
    """Give the flow the problem's parameters, and the problem its last unknown if it has one."""
    for slot in range(PARAMETERS):
        flow.parameters[slot] = problem.parameters[slot]
    flow.switch_count = 0
    if goal == FIND_DURATION:
        problem.duration = unknowns[-1]
    elif goal == FIND_MASS:
        problem.departure.state[MASS] = unknowns[-1]
    elif goal != LEAST_COST:
        problem.softness = unknowns[-1]


@internal
def seed_segment(
    flow: Flow, problem: Problem, grid: Floats, unknowns: Floats, segment: int, first_lane: int
) -> bool:
    """Put a segment's starting point in `flow.bundle`, varied along `LANES` of its unknowns."""
    own = unknowns[first_unknown(segment) :]
    if segment == 0:
        seed_departure(flow, problem, own)
    elif segment == len(grid) - 2:
        return seed_arrival(flow, problem, own)
    else:
        clear_bundle(flow.bundle)
        for slot in range(POINT):
            flow.bundle[slot] = own[slot]
        for lane in range(LANES):
            flow.bundle[entry(first_lane + lane, lane)] = 1.0
    return bool(flow.bundle[MASS] > 0.0)


@internal
def _add_tangent(jacobian: Floats, row: int, column: int, sign: float, bundle: Floats) -> None:
    for slot in range(POINT):
        for lane in range(LANES):
            jacobian[row + slot, column + lane] += sign * bundle[entry(slot, lane)]


@internal
def _add_unit_length(flow: Flow, defects: Floats, jacobian: Floats, tangent: bool) -> None:
    """The last equation: the costates in `flow.bundle`, at the arrival, have unit length."""
    defects[-1] = -0.5
    for slot in range(COSTATE, POINT):
        defects[-1] += 0.5 * flow.bundle[slot] ** 2
        for lane in range(LANES if tangent else 0):
            column = len(defects) - 1 - LANES + lane
            jacobian[-1, column] += flow.bundle[slot] * flow.bundle[entry(slot, lane)]


@compiled
def shoot(
    flow: Flow,
    problem: Problem,
    goal: int,
    grid: Floats,
    unknowns: Floats,
    defects: Floats,
    jacobian: Floats,
    tangent: bool,
) -> bool:
    """Fly every segment and fill `defects`; with `tangent`, add to the zeroed `jacobian` too.

    The column of the datum that `goal` leaves open stays empty.
    """
    load_problem(flow, problem, goal, unknowns)
    if not problem.duration > 0.0:
        return False
    for row in range(len(defects)):
        defects[row] = 0.0
    last = len(grid) - 2
    for segment in range(last + 1):
        origin, landing = segment_ends(grid, segment)
        sign, inner = float(landing - origin), 0 < segment < last
        column = first_unknown(segment)
        for first_lane in range(0, POINT if inner and tangent else LANES, LANES):
            if not seed_segment(flow, problem, grid, unknowns, segment, first_lane):
                return False
            if segment == last and goal != LEAST_COST:
                _add_unit_length(flow, defects, jacobian, tangent)
            start, end = problem.duration * grid[origin], problem.duration * grid[landing]
            if not (fly(flow, start, end, tangent) and flow.bundle[MASS] > 0.0):
                return False
            if tangent:
                _add_tangent(
                    jacobian, POINT * (landing - 1), column + first_lane, sign, flow.bundle
                )
        for slot in range(POINT):
            defects[POINT * (landing - 1) + slot] += sign * flow.bundle[slot]
            if inner:
                defects[POINT * (origin - 1) + slot] -= sign * unknowns[column + slot]
                if tangent:
                    jacobian[POINT * (origin - 1) + slot, column + slot] -= sign
    return True


@internal
def residual(defects: Floats, unknowns: Floats) -> float:
    """The largest defect, with those of costates taken relative to the initial costates."""
    costate_size = 1.0
    for slot in range(SLOTS):
        costate_size = max(costate_size, abs(unknowns[slot]))
    largest = 0.0
    for row in range(len(defects)):
        size = abs(defects[row]) / (costate_size if row % POINT >= COSTATE else 1.0)
        if not size <= largest:
            largest = size if size < np.inf else np.inf
    return largest


@compiled
def linearise(
    flow: Flow,
    problem: Problem,
    goal: int,
    grid: Floats,
    unknowns: Floats,
    defects: Floats,
    jacobian: Floats,
) -> bool:
    """Fill `defects` and the whole `jacobian`. Returns False if a segment cannot be flown."""
    size = len(unknowns)
    for row in range(size):
        for column in range(size):
            jacobian[row, column] = 0.0
    if goal == LEAST_COST:
        return shoot(flow, problem, goal, grid, unknowns, defects, jacobian, True)

    # The open datum acts through the grid and the target as well, so it is differenced.
    datum, nudge, nudged = unknowns[-1], 1e-6 * max(abs(unknowns[-1]), 1e-2), np.empty(size)
    unknowns[-1] = datum + nudge
    flown = shoot(flow, problem, goal, grid, unknowns, nudged, jacobian, False)
    unknowns[-1] = datum
    if not (flown and shoot(flow, problem, goal, grid, unknowns, defects, jacobian, True)):
        return False
    for row in range(size):
        jacobian[row, -1] = (nudged[row] - defects[row]) / nudge
    return True
