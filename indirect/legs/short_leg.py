"""The start for a short rendezvous, wholly in compiled code."""

import math

import numpy as np

from costates.jit import compiled
from costates.layout import POINT, SLOTS, SPACE, VELOCITY
from indirect.arrays import Floats
from indirect.astro.direct_arc import direct_arc
from indirect.astro.vectors import cross, length, minus, position, velocity
from indirect.legs.convex_start import convex_start
from indirect.legs.scaling import cartesian_for
from indirect.shooting.flow_state import Flow
from indirect.shooting.newton import newton
from indirect.shooting.problem import LEAST_COST, Problem
from indirect.shooting.shot import TOLERANCE, TWO_SEGMENTS, Budget, Shot, flow_for, switches_of
from indirect.status import Cause
from indirect.transfers.revolutions import likely_sweep
from indirect.transfers.sharpening import EXACT_JACOBIANS

BALLISTIC = 1e-8  # a Lambert arc that needs less velocity than this may be a coast
SHORT_BUDGET = Budget(5000, 400)  # several times what the legs that succeed need
_LONGEST_SWEEP = 0.9 * math.pi  # near half a turn, a Lambert arc's plane is ill defined


@compiled
def start_short_leg(flow: Flow, problem: Problem, unknowns: Floats) -> bool:
    """Fill the `unknowns` of a two-segment Cartesian problem from its direct Lambert arc.

    Returns False if the leg is not short, has an excess velocity, or may need no thrust.
    """
    first, last = problem.departure.state, problem.arrival.state
    has_excess = problem.departure.excess_speed > 0.0 or problem.arrival.excess_speed > 0.0
    if has_excess or likely_sweep(first, last, problem.duration) > _LONGEST_SWEEP:
        return False
    pole = cross(position(first), velocity(first))
    leaving, _ = direct_arc(position(first), position(last), problem.duration, pole)
    if not length(minus(leaving, velocity(first))) > BALLISTIC:
        return False
    arc = np.zeros(SLOTS)
    for axis in range(SPACE):
        arc[axis], arc[VELOCITY + axis] = first[axis], leaving[axis]
    return not math.isnan(convex_start(flow, problem, arc, unknowns))


def solve_if_short(problem: Problem) -> Shot | Cause:
    """The extremal that Newton's method reaches from there."""
    model, unknowns = cartesian_for(problem), np.empty(POINT)
    if not start_short_leg(flow := flow_for(model, SHORT_BUDGET), problem, unknowns):
        return Cause.NO_START
    error, _ = newton(flow, problem, LEAST_COST, TWO_SEGMENTS, unknowns, TOLERANCE, EXACT_JACOBIANS)
    if not error <= TOLERANCE:
        return Cause.DIVERGED
    return Shot(model, problem, unknowns, TWO_SEGMENTS, LEAST_COST, error, switches_of(flow))
