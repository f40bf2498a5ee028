"""From a mesh to an exact extremal, by multiple shooting."""

import math
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE, MASS
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import FIND_DURATION, LEAST_COST
from indirect.shooting.shot import Budget, Shot
from indirect.shooting.switch_times import from_schedule
from indirect.status import Cause
from indirect.transfers.collocation.links import TIME
from indirect.transfers.collocation.mesh import Mesh
from indirect.transfers.collocation.schedules import crests, likely_schedules
from indirect.transfers.posing import through_nodes
from indirect.transfers.reachable_set import seeking
from indirect.transfers.sharpening import unsmoothed

_SEGMENTS_IN_TIME, _MOST_PAIRS = 3, 48  # a turn, where no angle eases it; the Jacobian is dense
_JACOBIANS, _ROUNDING = 30, 1e-9
_RESEMBLANCE = 0.04  # of the propellant; by trial
_JOINT_PLAY = 0.4  # of a segment: how far a joint may move to be clear of the switches


def shooting_guess(mesh: Mesh) -> Shot:
    """The mesh as a guess for its smoothed problem, with a segment for each turn."""
    turns = abs(mesh.turns) * (_SEGMENTS_IN_TIME if mesh.clock == TIME else 1)
    points, segments = mesh.points(), 2 * min(max(1, math.ceil(turns / 2)), _MOST_PAIRS)
    clock, switching = mesh.phases(), np.abs(mesh.links["switching"])
    place = (clock - clock[0]) / (clock[-1] - clock[0]) * segments
    offsets = np.abs(place - np.arange(1, segments)[:, None])
    clearance = np.minimum(switching[:-1], switching[1:])
    joints = np.where(offsets < _JOINT_PLAY, clearance, -offsets).argmax(axis=1)
    grid = np.array([0.0, *mesh.states[joints, TIME] / mesh.blank.duration, 1.0])
    nodes = points[[0, *np.delete(joints, len(joints) // 2), -1]]  # none flies from the middle
    return through_nodes(mesh.blank.model, mesh.smoothed().problem, grid, nodes, np.empty(0))


def _for_goal(guess: Shot, goal: int) -> Shot:
    return guess if goal == LEAST_COST else seeking(guess, goal)


def by_burns(mesh: Mesh, budget: Budget) -> Shot | Cause:
    """Shoot with the switch times as unknowns, starting from the burns that the mesh shows."""
    if FIND_DURATION in mesh.goals:
        return at_the_edge(mesh, FIND_DURATION, budget)
    links, times = mesh.links[1:-1], mesh.states[:, TIME] / mesh.blank.duration
    full_costs = mesh.cost_rates() * mesh.blank.duration  # zero where the engine is in shadow
    spans = np.divide(links["cost"], full_costs, out=np.zeros(len(links)), where=full_costs > 0)
    guess = shooting_guess(mesh).posed(mesh.blank.problem)
    shot: Shot | Cause = Cause.NO_START
    for goal in mesh.goals:
        if mesh.blank.model.quadratic or links["switching"].max() < 0:  # nothing switches
            shot = shot or _for_goal(guess, goal).solved(budget, jacobians=_JACOBIANS)
            continue
        for burns in likely_schedules(times, links["switching"] / mesh.smoothing, spans):
            shot = shot or from_schedule(_for_goal(guess, goal).scheduled(burns), budget)
    return shot


def by_smoothing(mesh: Mesh, budget: Budget) -> Shot | Cause:
    """Shoot the mesh's own smoothed problem, and then remove the smoothing."""
    if FIND_DURATION in mesh.goals:
        return Cause.NO_START
    return unsmoothed(shooting_guess(mesh).solved(budget, tolerance=PATH_TOLERANCE), budget)


def at_the_edge(mesh: Mesh, goal: int, budget: Budget) -> Shot | Cause:
    """The exact solution near a mesh that thrusts throughout, with costates of unit length."""
    size = float(np.linalg.norm(mesh.points()[-1, COSTATE:]))
    unit = replace(mesh, links=mesh.links.copy(), smoothing=mesh.smoothing / size)
    unit.links["costates"] /= size
    guess = seeking(shooting_guess(unit), goal)
    return unsmoothed(guess.solved(budget, tolerance=PATH_TOLERANCE, jacobians=_JACOBIANS), budget)


def resembles(mesh: Mesh, exact: Shot) -> bool:
    """Whether an extremal is the mesh's own, and not a saddle nearby that burns at other times."""
    coasting = mesh.states[crests(mesh.links["switching"][1:-1], 0.0)]
    gaps = exact.points(coasting[:, TIME])[:, MASS] - coasting[:, MASS]
    spent = exact.initial_mass - exact.final_mass
    return bool(np.abs(gaps).max() <= _RESEMBLANCE * spent + _ROUNDING)
