"""From a mesh to an exact extremal, by multiple shooting."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from costates.layout import COSTATE, MASS
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import FIND_DURATION, LEAST_COST
from indirect.shooting.proximal import solved_downhill
from indirect.shooting.shot import Budget, Shot
from indirect.shooting.switch_times import from_schedule
from indirect.status import Cause
from indirect.transfers.collocation.blocks import TIME
from indirect.transfers.collocation.mesh import Mesh
from indirect.transfers.collocation.schedules import crests, likely_schedules
from indirect.transfers.posing import through_nodes
from indirect.transfers.reachable_set import seeking
from indirect.transfers.sharpening import unsmoothed

_MOST_PAIRS = 48  # of segments; the Jacobian is dense
_PRICE = 1.0  # of moving a joint, beside the typical cost
_JACOBIANS, _ROUNDING = 30, 1e-9
_RESEMBLANCE = 0.04  # of the propellant; by trial
_JOINT_PLAY = 0.4  # of a segment: how far a joint may move to be clear of the switches


def _joints(mesh: Mesh) -> NDArray[np.intp]:
    """The nodes at which segments meet."""
    clock, clearance = mesh.joint_places()
    pairs = math.ceil(abs(mesh.turns) * mesh.segments_per_turn / 2)
    segments = 2 * min(max(1, pairs), _MOST_PAIRS)
    place = (clock - clock[0]) / (clock[-1] - clock[0]) * segments
    offsets = np.abs(place - np.arange(1, segments)[:, None])
    return np.where(offsets < _JOINT_PLAY, clearance, -offsets).argmax(axis=1)


def shooting_guess(mesh: Mesh) -> Shot:
    """The mesh as a guess for its smoothed problem, with segments of like lengths in phase."""
    points, joints = mesh.points(), _joints(mesh)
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
    is_switching = not mesh.blank.model.quadratic and links["switching"].max() >= 0
    shot: Shot | Cause = Cause.NO_START
    for aimed in (_for_goal(guess, goal) for goal in mesh.goals):
        if not is_switching:
            if shot := aimed.solved(budget, jacobians=_JACOBIANS):
                return shot
            continue
        for burns in likely_schedules(times, links["switching"] / mesh.smoothing, spans):
            if shot := from_schedule(aimed.scheduled(burns), budget):
                return shot
    return shot


def by_smoothing(mesh: Mesh, budget: Budget) -> Shot | Cause:
    """Shoot the mesh's own smoothed problem, and then remove the smoothing."""
    if FIND_DURATION in mesh.goals:
        return Cause.NO_START
    return unsmoothed(shooting_guess(mesh).solved(budget, tolerance=PATH_TOLERANCE), budget)


def downhill(mesh: Mesh, budget: Budget) -> Shot | Cause:
    """The same, where the mesh's error may have stopped it some way from the extremal."""
    goal, price = (
        mesh.goals[-1] if mesh.is_inside_bounds else mesh.goals[0],
        _PRICE * mesh.typical_cost,
    )
    if goal == FIND_DURATION:
        mesh, price = _with_unit_costates(mesh), price / _costate_size(mesh)
    guess = _for_goal(shooting_guess(mesh), goal)
    return unsmoothed(solved_downhill(guess, price, budget, PATH_TOLERANCE), budget)


def _costate_size(mesh: Mesh) -> float:
    return float(np.linalg.norm(mesh.points()[-1, COSTATE:]))


def _with_unit_costates(mesh: Mesh) -> Mesh:
    size = _costate_size(mesh)
    unit = replace(mesh, links=mesh.links.copy(), smoothing=mesh.smoothing / size)
    unit.links["costates"] /= size
    return unit


def at_the_edge(mesh: Mesh, goal: int, budget: Budget) -> Shot | Cause:
    """The exact solution near a mesh that thrusts throughout, with costates of unit length."""
    guess = seeking(shooting_guess(_with_unit_costates(mesh)), goal)
    return unsmoothed(guess.solved(budget, tolerance=PATH_TOLERANCE, jacobians=_JACOBIANS), budget)


def resembles(mesh: Mesh, exact: Shot) -> bool:
    """Whether an extremal is the mesh's own, and not a saddle nearby that burns at other times."""
    coasting = mesh.states[crests(mesh.links["switching"][1:-1], 0.0)]
    gaps = exact.points(coasting[:, TIME])[:, MASS] - coasting[:, MASS]
    spent = exact.initial_mass - exact.final_mass
    return bool(np.abs(gaps).max() <= _RESEMBLANCE * spent + _ROUNDING)
