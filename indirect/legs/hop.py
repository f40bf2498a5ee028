"""A short leg from start to verdict, in one compiled call.

Most legs of a table end here, and for them Python would take longer than the solve.
"""

import math

import numpy as np

from costates.jit import compiled
from costates.layout import MASS, POINT, SLOTS, SMOOTHING
from costates.stopwatch import Stopwatch
from costates.two_body import cartesian
from indirect.arrays import Floats
from indirect.astro.central_body import CentralBody
from indirect.legs.closest_approach import cannot_dive, keeps_clear
from indirect.legs.leg import Leg, least_distance_km
from indirect.legs.result import LegResult, confirmed_leg
from indirect.legs.scaling import pose_leg, scale_of
from indirect.legs.short_leg import SHORT_BUDGET, start_short_leg
from indirect.shooting.evidence import MOST_DRIFT, MOST_VIOLATION, measure_evidence
from indirect.shooting.flow_state import Flow
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.linear import copy
from indirect.shooting.newton import newton
from indirect.shooting.problem import LEAST_COST, Problem
from indirect.shooting.shot import TOLERANCE, TWO_SEGMENTS, Shot, flow_for
from indirect.transfers.extremal import Extremal
from indirect.transfers.incumbent import Strategy
from indirect.transfers.revolutions import has_no_rival
from indirect.transfers.sharpening import EXACT_JACOBIANS

_SMOOTHINGS, _SMOOTHED_JACOBIANS = (0.1, 0.03, 0.01, 0.003, 0.001), 12  # by trial
_MOST_EDGES = 16


@compiled
def _solve(
    flow: Flow, problem: Problem, grid: Floats, unknowns: Floats, edges: Floats
) -> tuple[float, int, bool]:
    """Fill the unknowns, and the times that bound the arcs.

    Returns the residual; how many edges there are, or zero without a confirmed extremal; and
    whether it took smoothing.
    """
    if not start_short_leg(flow, problem, unknowns):
        return math.inf, 0, False
    start = np.empty(len(unknowns))
    copy(start, unknowns)
    residual, _ = newton(flow, problem, LEAST_COST, grid, unknowns, TOLERANCE, EXACT_JACOBIANS)
    is_smoothed = not residual <= TOLERANCE
    if is_smoothed:
        copy(unknowns, start)
        for smoothing in _SMOOTHINGS:
            problem.parameters[SMOOTHING] = smoothing
            newton(flow, problem, LEAST_COST, grid, unknowns, PATH_TOLERANCE, _SMOOTHED_JACOBIANS)
        problem.parameters[SMOOTHING] = 0.0
        residual, _ = newton(flow, problem, LEAST_COST, grid, unknowns, TOLERANCE, EXACT_JACOBIANS)
    count = flow.switch_count + 2
    if not residual <= TOLERANCE or count > len(edges):
        return residual, 0, False
    edges[0], edges[count - 1] = 0.0, problem.duration
    for index in range(flow.switch_count):  # an insertion sort
        place = index + 1
        while edges[place - 1] > flow.switch_times[index]:
            edges[place], place = edges[place - 1], place - 1
        edges[place] = flow.switch_times[index]
    drift, violation = measure_evidence(flow, problem, grid, unknowns, edges[:count])
    return residual, count if drift < MOST_DRIFT and violation < MOST_VIOLATION else 0, is_smoothed


@compiled
def _solve_and_judge(
    flow: Flow,
    problem: Problem,
    grid: Floats,
    work: Floats,
    engine: tuple[float, float],
    limit: float,
) -> tuple[float, int, bool, bool]:
    """Also whether it surely keeps clear of the centre. One that may have a rival has no edges."""
    unknowns, (thrust, exhaust_speed) = work[:POINT], engine
    residual, count, is_smoothed = _solve(flow, problem, grid, unknowns, work[POINT:])
    final_mass = unknowns[SLOTS + MASS]
    if not (count and has_no_rival(problem, -exhaust_speed * math.log(final_mass))):
        return residual, 0, False, False
    is_clear = limit == 0.0 or cannot_dive(problem, thrust, exhaust_speed, final_mass, limit)
    return residual, count, is_smoothed, is_clear


def solve_hop(centre: CentralBody, leg: Leg, stopwatch: Stopwatch) -> LegResult | None:
    """The least-propellant result, if the leg is short and cheap and a Lambert arc leads to it."""
    model, scale, work = cartesian(), scale_of(leg, centre), np.empty(POINT + _MOST_EDGES)
    problem, engine = pose_leg(leg, scale), (*scale.engine(leg.thrust_n, leg.isp_s),)
    flow, limit = (
        flow_for(model, SHORT_BUDGET),
        least_distance_km(leg) / centre.length_km,
    )
    residual, count, is_smoothed, is_clear = _solve_and_judge(
        flow, problem, TWO_SEGMENTS, work, engine, limit
    )
    if not count:
        return None
    switches = tuple(work.tolist()[POINT + 1 : POINT + count - 1])
    shot = Shot(model, problem, work[:POINT], TWO_SEGMENTS, LEAST_COST, residual, switches)
    if not (is_clear or keeps_clear(shot, limit)):
        return None
    strategy = Strategy.LAMBERT_SMOOTHED if is_smoothed else Strategy.LAMBERT
    return confirmed_leg(
        leg.name, Extremal(shot), scale, strategy, leg.tof_days, stopwatch.seconds, leg
    )
