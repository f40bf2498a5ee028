"""The first exact solution, with its free longitudes tethered."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from costates.layout import COSTATE, MASS
from indirect.arrays import Floats
from indirect.spirals.equations import LENGTH, Equations, Tether
from indirect.spirals.exact.grazing import (
    bands_for,
    ignoring_shallow,
)
from indirect.spirals.exact.ripples import bulge_ripple, tether_for, trough_offset
from indirect.spirals.exact.tails import ended_at, with_tail
from indirect.spirals.path import ExactPath
from indirect.spirals.problem import Spiral
from indirect.spirals.roots import ROUGH, Root, dragged
from indirect.spirals.slots import CLOCK, LONGITUDE, STATES, F, G
from indirect.spirals.smoothing import sharpenings, smoothed
from indirect.spirals.tethers import apse_tether, on_departure, tethered

# All by trial.
_STRIDES, _FEW_STRIDES, _SMOOTHING, _FIRMER = 24, 10, 0.1, 6.0
_SHARPENING_SWEEP = 6e4  # a flight of few turns is quick, so it may take more strides
_SCALINGS, _MISBURNT = (0.003, 0.03, 0.3), 0.02
_ANGLES = np.linspace(0, math.tau, 96, endpoint=False)


def first_roots(
    spiral: Spiral, first: Floats, last: Floats, smoothing: float = 0.0, is_round: bool = False
) -> Iterator[Root | None]:
    """Tries at a solution near a flight between two points, but for its shallow eclipses.

    That flight may have had some `smoothing`. If it `is_round`, it could have burnt anywhere.
    """
    first, bands = (
        _burning_first(spiral, first) if is_round else first,
        bands_for(spiral, last[CLOCK]),
    )
    equations, guess = _first_guess(spiral, first, last)
    if is_round:
        equations = replace(equations, tethers=(*equations.tethers, apse_tether(guess)))
    tethers = (x._replace(stiffness=_FIRMER * x.stiffness) for x in equations.tethers)
    firmer = replace(equations, tethers=tuple(tethers))
    if smoothing < _SMOOTHING:
        sharp = guess if spiral.is_timed else _burning_as_much(equations, guess, last[MASS])
        strides = _FEW_STRIDES if spiral.has_shadow else _STRIDES
        for tried, band in ((equations, bands[0]), (firmer, bands[-1])):
            yield dragged(*_ended(tried, sharp, last, band), strides=strides)
    if smoothing or not is_round:
        blurred = smoothed(equations, smoothing or _SMOOTHING)
        yield sharpened(dragged(*_ended(blurred, guess, last, bands[-1])))


def smoothed_root(spiral: Spiral, first: Floats, last: Floats, smoothing: float) -> Root | None:
    """The exact solution near a smoothed flight, with the same smoothing."""
    equations, guess = _first_guess(spiral, first, last)
    return dragged(*_ended(smoothed(equations, smoothing), guess, last, 0.0))


def _first_guess(spiral: Spiral, first: Floats, last: Floats) -> tuple[Equations, Floats]:
    """With the free longitudes tethered."""
    equations, departure, arrival = Equations(spiral), spiral.departure, spiral.arrival
    guess = np.concatenate(
        [first[COSTATE:], [0.0], departure.nearest(first), arrival.nearest(last)]
    )
    guess[LENGTH], tethers = last[LONGITUDE] - first[LONGITUDE], list[Tether]()
    if "longitude" in arrival.free:
        tethers.append(tether_for(spiral, last, bulge_ripple(spiral, last), LENGTH))
    if "longitude" in departure.free:
        index = equations.at_departure.start + departure.free.index("longitude")
        tethers.append(tether_for(spiral, first, ripple := bulge_ripple(spiral, first), index))
        # Leaving later moves the arrival too.
        tethers[-1] = tethers[-1]._replace(stiffness=sum(each.stiffness for each in tethers))
        guess[index] += (
            _to_sunrise(spiral, first) if tethers[-1].is_walked else trough_offset(-ripple)
        )
    tethers += on_departure(equations, guess, equations.cost(last))
    rates, hamiltonian = spiral.rates(equations.first_point(guess))
    guess[LONGITUDE] -= hamiltonian / rates[LONGITUDE]
    return tethered(equations, tethers, guess), guess


def _to_sunrise(spiral: Spiral, first: Floats) -> float:
    """How much further on its orbit the engine starts after an eclipse; zero if it never stops."""
    if not (spiral.has_shadow and spiral.is_timed):
        return 0.0
    points = np.tile(first, (len(_ANGLES), 1))
    points[:, LONGITUDE] += _ANGLES
    is_lit = np.array([spiral.rates(each)[0][MASS] < 0 for each in points])
    return float(_ANGLES[np.argmax(is_lit & ~np.roll(is_lit, 1))])


def _ended(
    equations: Equations, guess: Floats, last: Floats, band: float
) -> tuple[Equations, Floats]:
    """The guess, ended where its own flight suggests: a slight error adds many low turns."""
    spiral, guess = equations.spiral, guess.copy()
    if "longitude" in spiral.arrival.free:
        sweep, guess[LENGTH] = guess[LENGTH], 1.2 * guess[LENGTH] + 1
        is_steep = not equations.tethers[0].is_walked
        # Ignoring eclipses misleads as to the turns, but a tail makes up for that.
        flown = ignoring_shallow(equations, guess, band * (is_steep and spiral.is_timed))
        path = ExactPath(flown, guess, 100 * ROUGH)
        if path.table[-1, CLOCK] > last[CLOCK]:
            sweep = float(np.interp(last[CLOCK], path.table[:, CLOCK], path.even_sweeps))
            if is_steep and spiral.is_timed:
                sweep += trough_offset(bulge_ripple(spiral, path.at(np.array([sweep]))[0]))
            guess = ended_at(path, equations, guess, sweep, is_steep)
        guess[LENGTH] = sweep
        equations = tethered(equations, equations.tethers, guess)
        if is_steep and spiral.is_timed:
            equations = with_tail(equations, guess, last)
    return ignoring_shallow(equations, guess, band), guess


def _burning_as_much(equations: Equations, guess: Floats, final_mass: float) -> Floats:
    """With its costates scaled to burn what they should: the burns can turn on a slight error."""

    def scaled(exponent: float) -> Floats:
        return np.append(guess[:STATES] * math.exp(exponent), guess[STATES:])

    def spared(exponent: float) -> float:
        flown = equations.at(scaled(exponent), ROUGH**1.5, with_jacobian=False)
        return (flown.last[MASS] if flown else 0.0) - final_mass

    error = spared(0.0)
    for bound in np.copysign(_SCALINGS, error) if abs(error) > _MISBURNT * (1 - final_mass) else ():
        if spared(bound) * error < 0:
            return scaled(brentq(spared, 0.0, bound, xtol=abs(bound) * _MISBURNT / 10))
    return guess


def _burning_first(spiral: Spiral, first: Floats) -> Floats:
    """A first point on a circle, with its costates turned so that a burn has just begun."""
    points, size = np.tile(first, (len(_ANGLES), 1)), np.hypot(*first[COSTATE:][[F, G]])
    points[:, COSTATE + F], points[:, COSTATE + G] = size * np.cos(_ANGLES), size * np.sin(_ANGLES)
    flows = np.array([spiral.rates(each, 0.0)[0][MASS] for each in points])
    burning = flows < flows.min() / 2
    ends = np.flatnonzero(burning & ~np.roll(burning, -1))
    return points[ends[0] - burning.sum() // 6] if len(ends) else first


def sharpened(root: Root | None) -> Root | None:
    """The bang-bang solution that a smoothed one leads to. Smoothing also blurs a shadow."""
    if root is None:
        return None
    *_, root = sharpenings(root, _STRIDES + round(_SHARPENING_SWEEP / root.unknowns[LENGTH]))
    return None if root.equations.spiral.smoothing else root
