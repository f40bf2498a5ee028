"""A craft that goes round a planet many times, with oblateness and shadow.

The independent variable is not time but the *sweep*: the angle that a coast would turn through.
Neighbouring paths then stay in phase, however many turns they make. Time is a state, and is scaled
by the thrust, so that it changes as slowly as the elements do.
"""

from dataclasses import replace
from functools import cache

import sympy

from costates.model import Model
from costates.two_body import equinoctial, equinoctial_frame

SUN_TERMS = 3
"""The Sun's direction is a polynomial of the clock. The last parameters are its terms."""


@cache
def spiral(*, is_oblate: bool, has_shadow: bool) -> Model:
    """`equinoctial`, with the state `clock` after the elements.

    `oblateness` is J2 times the squared radius. The shadow is a cylinder of that `radius`, which
    takes away the share `darkness` of the thrust.
    """
    kepler, clock = equinoctial(), sympy.Symbol("clock")
    thrust, parameters = next(iter(kepler.parameters)), dict(kepler.parameters)
    oblateness, radius, darkness = sympy.symbols("oblateness radius darkness")
    sun = [[sympy.Symbol(f"sun_{axis}{power}") for axis in "xyz"] for power in range(SUN_TERMS)]
    parameters |= dict.fromkeys([oblateness, radius, darkness, *sympy.flatten(sun)], 0.0)

    p, f, g, h, k, longitude = kepler.states
    cos, sin = sympy.cos(longitude), sympy.sin(longitude)
    distance, pace = p / (1 + f * cos + g * sin), 1 / kepler.drift[-1]
    first, second = equinoctial_frame(h, k)
    outward, along = cos * first + sin * second, cos * second - sin * first

    drift = sympy.Matrix([0, 0, 0, 0, 0, 1])
    if is_oblate:
        pole = sympy.Matrix([outward[2], along[2], (1 - h**2 - k**2) / (1 + h**2 + k**2)])
        bulge = _oblate_gravity(pole) * oblateness / distance**4
        drift += kepler.thrust_matrix * (pace * kepler.mass / thrust) @ bulge
    share = pace
    if has_shadow:
        terms = (sympy.Matrix(term) * clock**power for power, term in enumerate(sun))
        sunward = outward.dot(sum(terms, sympy.zeros(3, 1)))
        share *= sympy.Piecewise((1, _light(sunward, radius / distance) > 0), (1 - darkness, True))
    return Model(
        states=[*kepler.states, clock],
        mass=kepler.mass,
        drift=[*drift, thrust * pace],
        thrust_matrix=sympy.Matrix.vstack(kepler.thrust_matrix * share, sympy.zeros(1, 3)),
        mass_flow=kepler.mass_flow * share,
        angles=[longitude],
        parameters=parameters,
    )


@cache
def periapsis_gauge() -> Model:
    """A model with the same states, whose one boundary's function is the log of the periapsis."""
    model = spiral(is_oblate=False, has_shadow=False)
    p, f, g, *_ = model.states
    height = sympy.log(p / (1 + sympy.sqrt(f**2 + g**2)))
    return replace(model, state_cost=sympy.Piecewise((0, height > 0), (1, True)))


def _oblate_gravity(pole: sympy.Matrix) -> sympy.Matrix:
    """The pull of a unit J2 at a unit distance, in the frame whose first axis points outward."""
    place = sympy.Matrix(sympy.symbols("x y z", cls=sympy.Dummy))
    axis = sympy.Matrix(sympy.symbols("u v w", cls=sympy.Dummy))
    squared = place.dot(place)
    potential = (1 - 3 * place.dot(axis) ** 2 / squared) / (2 * sympy.sqrt(squared) ** 3)
    pull = potential.diff(place).subs(dict(zip(place, (1, 0, 0), strict=True)))
    return sympy.Matrix(pull).xreplace(dict(zip(axis, pole, strict=True)))


def _light(sunward: sympy.Expr, size: sympy.Expr) -> sympy.Expr:
    """Zero on the shadow's edge, and about -1 on its axis. `size` is radius over distance."""
    # The fourth root stays real for a trial path that goes underground.
    return 2 * (sunward + ((1 - size**2) ** 2) ** sympy.Rational(1, 4)) / size**2
