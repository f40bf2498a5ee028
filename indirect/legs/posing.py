"""State a leg as a boundary-value problem, and move problems and solutions between coordinates."""

import math
from collections.abc import Sequence

import numpy as np

from costates.layout import (
    CARTESIAN,
    COSTATE,
    FIRST_PARAMETER,
    MASS,
    MAX_PARAMETERS,
    POINT,
    SLOTS,
    VELOCITY,
)
from costates.model import Model
from indirect.astro import units
from indirect.astro.constants import AU_KM
from indirect.legs.leg import Leg
from indirect.shooting.ends import ARRIVAL, DEPARTURE
from indirect.shooting.problem import Problem, copied, from_numbers
from indirect.shooting.shot import Shot
from indirect.shooting.types import Floats

THRUST, EXHAUST_SPEED = FIRST_PARAMETER, FIRST_PARAMETER + 1  # of the built-in models
ENDS = {"departure": DEPARTURE, "arrival": ARRIVAL}
_ZEROS = [0.0] * MAX_PARAMETERS
_ONES = [1.0] * SLOTS


def pose(
    departure: Sequence[float],
    arrival: Sequence[float],
    duration: float,
    mass: float,
    parameters: Sequence[float],
    excess_speeds: Sequence[float] = (0.0, 0.0),
) -> Problem:
    """The least-cost problem between two states, all in a model's own units."""
    size = len(departure)
    settings = [0.0, 1.0, *parameters, *_ZEROS[len(parameters) :], duration, 0.0, math.nan]
    start = [*departure, *_ZEROS[size:MASS], mass, *_ZEROS[:SLOTS], excess_speeds[0]]
    # The final mass is free, and so are the slots that the model does not use.
    end = [*arrival, *_ZEROS[size:SLOTS], *_ZEROS[:size], *_ONES[size:], excess_speeds[1]]
    return from_numbers(np.array(settings + start + end))


def pose_leg(leg: Leg) -> Problem:
    """A leg in Cartesian coordinates and scaled units, with its initial mass as the unit."""
    sense = turning_sense(leg)
    return pose(
        _scaled(leg.departure, sense),
        _scaled(leg.arrival, sense),
        leg.tof_days / units.TIME_DAYS,
        1.0,
        (leg.thrust_n / leg.mass_kg / units.ACCELERATION_M_S2, leg.isp_s / units.ISP_S),
        (leg.vinf_depart_km_s / units.SPEED_KM_S, leg.vinf_arrive_km_s / units.SPEED_KM_S),
    )


def turning_sense(leg: Leg) -> float:
    """-1 for a retrograde leg, which is posed with y mirrored to suit equinoctial elements."""
    x, y, _, vx, vy, _ = leg.departure
    return 1.0 if x * vy >= y * vx else -1.0


def _scaled(state: Sequence[float], sense: float) -> list[float]:
    x, y, z, vx, vy, vz = state
    speed = units.SPEED_KM_S
    return [x / AU_KM, sense * y / AU_KM, z / AU_KM, vx / speed, sense * vy / speed, vz / speed]


def with_thrust(problem: Problem, thrust: float) -> Problem:
    """A copy of a built-in model's problem with another thrust."""
    problem = copied(problem)
    problem["parameters"][THRUST] = thrust
    return problem


def given_points(problem: Problem) -> Floats:
    """The two given states as points with unit mass and zero costates."""
    points = np.zeros((len(ENDS), POINT))
    points[:, :SLOTS] = [problem[end]["state"] for end in ENDS]
    points[:, MASS] = 1.0
    return points


def at_rest(model: Model, problem: Problem) -> Shot:
    """The guess that nothing needs doing: zero costates, and no mass spent."""
    unknowns = np.zeros(POINT)
    unknowns[:SLOTS] = problem["departure"]["state"] * problem["departure"]["is_free"]
    unknowns[SLOTS:] = problem["arrival"]["state"] * problem["arrival"]["is_free"]
    unknowns[SLOTS + MASS] = problem["departure"]["state"][MASS]
    return Shot(model, problem, unknowns)


def in_coordinates(model: Model, cartesian_problem: Problem) -> Problem:
    """The same problem in the states of `model`, with every angle between -pi and pi."""
    points = at_rest(model, cartesian_problem).evaluate(
        "from_cartesian", given_points(cartesian_problem)
    )
    problem = copied(cartesian_problem)
    for end, point in zip(ENDS, points, strict=True):
        problem[end]["state"][:MASS] = point[:MASS]
    return problem


def through_points(model: Model, problem: Problem, points: Floats) -> Shot:
    """The guess whose first and last points are the two rows of `points`."""
    blank, unknowns = at_rest(model, problem), []
    for (name, side), point, given in zip(ENDS.items(), points, given_points(problem), strict=True):
        end, point = problem[name], point.copy()
        if name == "arrival":
            point[:MASS] -= problem["softness"] * point[COSTATE:][:MASS]
        if end["excess_speed"] > 0:
            point, given = blank.evaluate("to_cartesian", np.array([point, given]))
            point[COSTATE:][VELOCITY:CARTESIAN] += side * (point - given)[VELOCITY:CARTESIAN]
        unknowns.append(np.where(end["is_free"], point[:SLOTS], point[COSTATE:]))
    return Shot(model, problem, np.concatenate(unknowns))
