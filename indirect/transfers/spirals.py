"""First paths for a model in Cartesian coordinates that has point masses, as three bodies do.

About each mass alone, the transfer is a Kepler one. That is roughly solved in equinoctial elements,
where revolutions are easy, for each likely count.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import sympy

from costates.layout import CARTESIAN, COSTATE, MASS, MASS_FLOW, POINT, SLOTS, SPACE
from costates.model import Model, parameter_slots
from costates.two_body import cartesian, equinoctial
from indirect.arrays import Floats
from indirect.shooting.problem import Problem
from indirect.shooting.shot import Budget
from indirect.transfers.collocation.blocks import TIME
from indirect.transfers.collocation.families import Rivals
from indirect.transfers.collocation.mesh import Mesh
from indirect.transfers.collocation.spacing import MASSES, Masses
from indirect.transfers.collocation.timed import coast_rates
from indirect.transfers.incumbent import Incumbent
from indirect.transfers.posing import ENDS, at_rest, pose, thrust_acceleration
from indirect.transfers.revolutions import LONGITUDE, equinoctial_problems, own_axes

# All by trial.
_CLOSE = 1e-4  # a distance from a mass at which nothing else pulls
_HILL_RADII = 2.5  # within so many, a lesser mass may be the one to go round
_CLOSEST = 0.02  # Hill radii, at unit distance: inside the Earth and the Moon, in their system
_COUNTS, _KEPT, _FINER = 5, 2, 1e-9  # revolution counts that are tried, and kept; a mesh error
_LEAST_FLOW = 1e-3  # of the thrust: the Kepler model needs a cost


class PointMass(NamedTuple):
    """Its place, its gravitational parameter, and how fast the frame turns about z."""

    centre: Floats
    mu: float
    spin: float


def spiral_paths(
    model: Model, problem: Problem, masses: list[PointMass], effort: float, budget: Budget
) -> Iterator[Floats]:
    """Paths as in `starts`, about the model's masses; none if an end is not wholly given."""
    size = len(model.states)
    if any(problem[end]["is_free"][:size].any() for end in ENDS):
        return
    for each in masses:
        is_near = _distances(each, size // 2, problem).max() < _HILL_RADII * _hill_radius(
            each, masses
        )
        if is_near or each.mu == max(other.mu for other in masses):
            yield from _about(each, model, problem, effort, budget)


@cache
def _centres(model: Model) -> list[list[sympy.Expr]]:
    """Where the squared distances that divide the drift are zero."""
    half = len(model.states) // 2
    places, speeds = model.states[:half], model.states[half:]
    if half not in (2, SPACE) or tuple(model.drift[:half]) != tuple(speeds):
        return []
    powers = sympy.Tuple(*model.drift[half:]).atoms(sympy.Pow)
    centres = []
    for base in sorted({each.base for each in powers if each.exp.is_negative}, key=str):
        bend = sympy.hessian(base, places)
        if bend[0, 0].is_positive and bend == bend[0, 0] * sympy.eye(half):
            centres.append([sympy.expand(x - base.diff(x) / bend[0, 0]) for x in places])
    return centres


def point_masses(model: Model, problem: Problem) -> list[PointMass]:
    """Those that the drift of a Cartesian model is seen to have."""
    slots, half = parameter_slots(model), len(model.states) // 2
    values = {each: float(problem["parameters"][slots[each.name]]) for each in model.parameters}
    found = []
    for place in _centres(model):
        centre = np.array([float(x.subs(values)) for x in place] + [0.0] * (SPACE - half))
        states = np.zeros((2, SLOTS))
        states[:, :half], states[:, MASS] = centre[:half], 1.0
        states[:, 0] += _CLOSE
        states[1, half + 1] = 1.0  # a speed along y shows the Coriolis force along x
        still, moving = coast_rates(at_rest(model, problem), states)[:, half]
        if still < 0:
            found.append(PointMass(centre, -still * _CLOSE**2, (moving - still) / 2))
    return found


def mesh_masses(masses: list[PointMass], model: Model, problem: Problem) -> Masses:
    """The masses as a mesh needs them, each with a distance that it keeps from them."""
    axes = len(model.states) // 2
    rows = [
        (
            each.centre,
            axes,
            each.mu,
            min(_CLOSEST * _hill_radius(each, masses), _distances(each, axes, problem).min() / 2),
        )
        for each in masses
    ]
    return np.array(rows, MASSES)


def _hill_radius(mass: PointMass, masses: list[PointMass]) -> float:
    return math.cbrt(mass.mu / max(other.mu for other in masses) / 3)


def _distances(mass: PointMass, axes: int, problem: Problem) -> Floats:
    """Of the two ends from a mass."""
    places = [problem[end]["state"][:axes] - mass.centre[:axes] for end in ENDS]
    return np.linalg.norm(places, axis=1)


def _turned(states: Floats, angles: Floats) -> Floats:
    """Rows of a position and a velocity, turned about z."""
    turned, phase = states.copy(), np.exp(1j * angles)[:, None]
    plane = (states[:, 0::SPACE] + 1j * states[:, 1::SPACE]) * phase
    turned[:, 0::SPACE], turned[:, 1::SPACE] = plane.real, plane.imag
    return turned


def _about(
    mass: PointMass, model: Model, problem: Problem, effort: float, budget: Budget
) -> Iterator[Floats]:
    half, duration, speed = len(model.states) // 2, float(problem["duration"]), math.sqrt(mass.mu)
    slots, spin = [*range(half), *range(SPACE, SPACE + half)], np.array([0.0, 0.0, mass.spin])
    ends = np.zeros((len(ENDS), CARTESIAN))
    ends[:, slots] = [problem[end]["state"][: 2 * half] for end in ENDS]
    ends[:, :SPACE] -= mass.centre
    ends[:, SPACE:] = (ends[:, SPACE:] + np.cross(spin, ends[:, :SPACE])) / speed
    ends = _turned(ends, mass.spin * np.array([0.0, duration]))
    if (axes := own_axes(*ends)) is None:
        return
    start, first_mass = np.zeros((1, POINT)), float(problem["departure"]["state"][MASS])
    start[0, :COSTATE] = problem["departure"]["state"]
    thrust = thrust_acceleration(model, problem) / mass.mu
    flow = at_rest(model, problem).evaluate("primer", start)[0, MASS_FLOW] / first_mass / speed
    engine = {"thrust": thrust, "exhaust_speed": thrust / max(flow, _LEAST_FLOW * thrust)}
    first, last = (ends.reshape(-1, SPACE) @ axes.T).reshape(ends.shape)
    kepler = pose(cartesian(), first.tolist(), last.tolist(), duration * speed, 1.0, engine)

    rivals = Rivals(Incumbent(budget))
    wound = list(equinoctial_problems(kepler, None).values())[: math.ceil(_COUNTS * effort)]
    families = [
        rivals.add(replace(Mesh.straight(equinoctial(), each, LONGITUDE), patience=0))
        for each in wound
    ]
    for family in sorted(families, key=lambda each: each.actions[-1])[: math.ceil(_KEPT * effort)]:
        (mesh := family.mesh).refine(_FINER)
        times, points = (
            mesh.states[:, TIME] / speed,
            mesh.blank.evaluate("to_cartesian", mesh.points()),
        )
        states = (points[:, :CARTESIAN].reshape(-1, SPACE) @ axes).reshape(-1, CARTESIAN)
        states = _turned(states, -mass.spin * times)
        states[:, SPACE:] = speed * states[:, SPACE:] - np.cross(spin, states[:, :SPACE])
        states[:, :SPACE] += mass.centre
        path = np.zeros((len(times), SLOTS))
        path[:, : 2 * half], path[:, TIME] = states[:, slots], times
        path[:, MASS] = first_mass * (points[:, MASS] if flow else 1.0)
        path[-1, TIME] = duration
        if np.isfinite(path).all():
            yield path
