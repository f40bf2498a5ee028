"""From a mesh to an exact extremal, by multiple shooting."""

import math

import numpy as np

from costates.layout import MASS
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.shot import Budget, Shot
from indirect.shooting.switch_times import from_schedule
from indirect.status import Cause
from indirect.transfers.collocation.links import TIME
from indirect.transfers.collocation.mesh import Mesh
from indirect.transfers.collocation.schedules import crests, likely_schedules
from indirect.transfers.posing import through_nodes
from indirect.transfers.sharpening import unsmoothed

_RESEMBLANCE = 0.04  # of the propellant; by trial
_JOINT_PLAY = 0.4  # of a segment: how far a joint may move to be clear of the switches


def shooting_guess(mesh: Mesh) -> Shot:
    """The mesh as a guess for its smoothed problem, with a segment for each turn."""
    points, segments = mesh.points(), 2 * max(1, math.ceil(abs(mesh.turns) / 2))
    clock, switching = mesh.states[:, mesh.clock], np.abs(mesh.links["switching"])
    place = (clock - clock[0]) / (clock[-1] - clock[0]) * segments
    offsets = np.abs(place - np.arange(1, segments)[:, None])
    clearance = np.minimum(switching[:-1], switching[1:])
    joints = np.where(offsets < _JOINT_PLAY, clearance, -offsets).argmax(axis=1)
    grid = np.array([0.0, *mesh.states[joints, TIME] / mesh.blank.duration, 1.0])
    nodes = points[[0, *np.delete(joints, len(joints) // 2), -1]]  # none flies from the middle
    return through_nodes(mesh.blank.model, mesh.smoothed().problem, grid, nodes, np.empty(0))


def by_burns(mesh: Mesh, budget: Budget) -> Shot | Cause:
    """Shoot with the switch times as unknowns, starting from the burns that the mesh shows."""
    links, times = mesh.links[1:-1], mesh.states[:, TIME] / mesh.blank.duration
    spans = links["cost"] / mesh.cost_rates() / mesh.blank.duration
    guess = shooting_guess(mesh).posed(mesh.blank.problem)
    shot: Shot | Cause = Cause.NO_START
    for burns in likely_schedules(times, links["switching"] / mesh.smoothing, spans):
        shot = shot or from_schedule(guess.scheduled(burns), budget)
    return shot


def by_smoothing(mesh: Mesh, budget: Budget) -> Shot | Cause:
    """Shoot the mesh's own smoothed problem, and then remove the smoothing."""
    return unsmoothed(shooting_guess(mesh).solved(budget, tolerance=PATH_TOLERANCE), budget)


def resembles(mesh: Mesh, exact: Shot) -> bool:
    """Whether an extremal is the mesh's own, and not a saddle nearby that burns at other times."""
    coasting = mesh.states[crests(mesh.links["switching"][1:-1], 0.0)]
    gaps = exact.points(coasting[:, TIME])[:, MASS] - coasting[:, MASS]
    spent = exact.initial_mass - exact.final_mass
    return bool(np.abs(gaps).max() <= _RESEMBLANCE * spent)
