"""The first strategy for a short rendezvous, wholly in compiled code.

Most legs of a table or a search end here, and for them Python would take longer than the solve.
"""

import math

import numpy as np

from costates.jit import compiled
from costates.layout import SLOTS, SPACE, VELOCITY
from indirect.arrays import Floats
from indirect.astro.direct_arc import direct_arc
from indirect.astro.vectors import cross, length, minus, position, velocity
from indirect.legs.convex_start import convex_start
from indirect.legs.revolutions import likely_sweep
from indirect.shooting.flow_state import Flow
from indirect.shooting.newton import newton
from indirect.shooting.problem import LEAST_COST, Problem
from indirect.transfers.sharpening import EXACT_JACOBIANS

BALLISTIC = 1e-8  # a Lambert arc that needs less velocity than this may be a coast
_LONGEST_SWEEP = 0.9 * math.pi  # near half a turn, a Lambert arc's plane is ill defined


@compiled
def solve_short_leg(
    flow: Flow, problem: Problem, grid: Floats, unknowns: Floats, tolerance: float
) -> float:
    """Solve a two-segment Cartesian problem into `unknowns`, and return their residual.

    That is infinite if the leg is not short, has an excess velocity, or may need no thrust.
    """
    first, last = problem.departure.state, problem.arrival.state
    has_excess = problem.departure.excess_speed > 0.0 or problem.arrival.excess_speed > 0.0
    if has_excess or likely_sweep(first, last, problem.duration) > _LONGEST_SWEEP:
        return math.inf
    pole = cross(position(first), velocity(first))
    leaving, _ = direct_arc(position(first), position(last), problem.duration, pole)
    if not length(minus(leaving, velocity(first))) > BALLISTIC:
        return math.inf
    arc = np.zeros(SLOTS)
    for axis in range(SPACE):
        arc[axis], arc[VELOCITY + axis] = first[axis], leaving[axis]
    if math.isnan(convex_start(flow, problem, arc, unknowns)):
        return math.inf
    return newton(flow, problem, LEAST_COST, grid, unknowns, tolerance, EXACT_JACOBIANS)[0]
