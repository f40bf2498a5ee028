"""State a boundary-value problem, and move problems and solutions between coordinates."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import sympy

from costates.layout import (
    CARTESIAN,
    COST_RATE,
    COSTATE,
    MASS,
    MAX_PARAMETERS,
    POINT,
    SLOTS,
    SPACE,
    VELOCITY,
)
from costates.model import Model, parameter_slots
from indirect.arrays import Floats
from indirect.shooting.ends import ARRIVAL, DEPARTURE
from indirect.shooting.problem import Problem, changed, copied, unflattened
from indirect.shooting.shot import Shot, flow_for
from indirect.shooting.transversality import LEAN

ENDS = {"departure": DEPARTURE, "arrival": ARRIVAL}
_ZERO = sympy.S.Zero
_ZEROS = [0.0] * MAX_PARAMETERS
_ONES = [1.0] * SLOTS


def pose(
    model: Model,
    departure: Sequence[float],
    arrival: Sequence[float],
    duration: float,
    mass: float,
    parameters: Mapping[str, float],
    excess_speeds: Sequence[float] = (0.0, 0.0),
) -> Problem:
    """The least-cost problem between two states, all in a model's own units."""
    size, values = len(departure), [parameters[name] for name in parameter_slots(model)]
    settings = [
        0.0,
        float(model.running_cost is not _ZERO),
        *values,
        *_ZEROS[len(values) :],
        duration,
        0.0,
        math.nan,
    ]
    start = [*departure, *_ZEROS[size:MASS], mass, *_ZEROS[:SLOTS], excess_speeds[0], 0.0]
    # The final mass is free, and so are the slots that the model does not use.
    end = [*arrival, *_ZEROS[size:SLOTS], *_ZEROS[:size], *_ONES[size:], excess_speeds[1], 0.0]
    return unflattened(np.array(settings + start + end))


def parameter(model: Model, problem: Problem, name: str) -> float:
    """A problem's value of one of its model's parameters."""
    return float(problem["parameters"][parameter_slots(model)[name]])


def with_parameter(model: Model, problem: Problem, name: str, value: float) -> Problem:
    """A copy of a problem with another value of one."""
    problem = copied(problem)
    problem["parameters"][parameter_slots(model)[name]] = value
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
    cartesian = given_points(cartesian_problem)
    points = at_rest(model, cartesian_problem).evaluate("from_cartesian", cartesian)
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
        free = point[:SLOTS] + LEAN * point[COSTATE:] * bool(flow_for(model)[name])
        unknowns.append(np.where(end["is_free"], free, point[COSTATE:]))
    return Shot(model, problem, np.concatenate(unknowns))


def through_nodes(
    model: Model, problem: Problem, grid: Floats, nodes: Floats, schedule: Floats
) -> Shot:
    """The guess that has these `Shot.nodes`."""
    ends = through_points(model, problem, nodes[[0, -1]]).unknowns
    return Shot(model, problem, np.insert(ends, SLOTS, nodes[1:-1].ravel()), grid).scheduled(
        schedule
    )


def thrust_acceleration(model: Model, problem: Problem) -> float:
    """How fast full thrust changes the states at departure."""
    blank, points = at_rest(model, changed(problem, smoothing=0.0)), np.zeros((MASS, POINT))
    points[:, :COSTATE] = problem["departure"]["state"]
    points[:, COSTATE:] = np.eye(MASS, COSTATE)
    observed = blank.evaluate("primer", points)
    return float((np.linalg.norm(observed[:, :SPACE], axis=1) * observed[:, COST_RATE]).max())
