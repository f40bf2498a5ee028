"""From an averaged solution to the best exact one near it.

The exact cost ripples with the final longitude, and has a minimum in nearly every turn. So that
longitude is first tethered, the tether is walked along, and the best place is then set free. The
same goes for a free initial longitude.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from costates.layout import COSTATE, MASS, POINT
from indirect.arrays import Floats
from indirect.spirals.averaged import apse_tether, ends_allow, less_smoothed
from indirect.spirals.ends import End
from indirect.spirals.equations import LENGTH, Equations, Tether
from indirect.spirals.grazing import bands_for, ignoring_shallow, in_place, settled, yielding_of
from indirect.spirals.path import ExactPath
from indirect.spirals.problem import Spiral
from indirect.spirals.ripples import bulge_ripple, tether_for, trough_offset
from indirect.spirals.roots import ACCURACY, ROUGH, Root, dragged, followed, newton
from indirect.spirals.seasons import Yielding
from indirect.spirals.slots import CLOCK, CLOCK_COSTATE, LONGITUDE, STATES, F, G
from indirect.spirals.tails import ended_at, with_tail, without_tail
from indirect.spirals.tethers import estimate, on_departure, slid, tethered

# All by trial.
_STEPS_PER_TURN, _PATIENCE_TURNS, _MOST_TURNS = 10, 1.2, 12
_WORTH_A_TURN, _FINISHED = 2e-5, 4  # the first is of the cost
_FIRST_JACOBIANS, _LAST_JACOBIANS, _NOISE, _STILL = 4, 12, 1e-7, 1e-2
_SCALINGS, _MISBURNT = (0.003, 0.03, 0.3), 0.02
_STRIDES, _APSES = 60, np.linspace(0, math.tau, 96, endpoint=False)
_SMOOTHING, _SHARPENING, _LEAST_SMOOTHING = 0.1, 4.0, 1e-6

Tick = Callable[[], None]
"""Is called after each solve."""


def first_roots(
    spiral: Spiral, first: Floats, last: Floats, smoothing: float = 0.0, is_round: bool = False
) -> Iterator[Root | None]:
    """Tries at a solution near a flight between two points, but for its shallow eclipses.

    That flight may have had some `smoothing`. If it `is_round`, it could have burnt anywhere.
    """
    equations, guess = _first_guess(
        spiral, _burning_first(spiral, first) if is_round else first, last
    )
    if is_round:
        equations = replace(equations, tethers=(*equations.tethers, apse_tether(guess)))
    guess = (
        guess
        if spiral.is_timed or smoothing >= _SMOOTHING
        else _burning_as_much(equations, guess, last[MASS])
    )
    for band in bands_for(spiral, last[CLOCK]):
        start = _ended(equations, guess, last, band)
        if smoothing < _SMOOTHING:
            yield dragged(*start, strides=_STEPS_PER_TURN if spiral.has_shadow else _STRIDES)
    if smoothing or spiral.is_timed or not is_round:
        yield _by_smoothing(*start, smoothing or _SMOOTHING)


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
    points, size = np.tile(first, (len(_APSES), 1)), np.hypot(*first[COSTATE:][[F, G]])
    points[:, COSTATE + F], points[:, COSTATE + G] = size * np.cos(_APSES), size * np.sin(_APSES)
    flows = np.array([spiral.rates(each, 0.0)[0][MASS] for each in points])
    burning = flows < flows.min() / 2
    ends = np.flatnonzero(burning & ~np.roll(burning, -1))
    return points[ends[0] - burning.sum() // 6] if len(ends) else first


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
        guess[index] += trough_offset(-ripple) * (not tethers[-1].is_walked)
    tethers += on_departure(equations, guess, equations.cost(last))
    rates, hamiltonian = spiral.rates(equations.first_point(guess))
    guess[LONGITUDE] -= hamiltonian / rates[LONGITUDE]
    return tethered(equations, tethers, guess), guess


def _ended(
    equations: Equations, guess: Floats, last: Floats, band: float
) -> tuple[Equations, Floats]:
    """The guess, ended where its own flight suggests: a slight error adds many low turns."""
    spiral, guess = equations.spiral, guess.copy()
    if "longitude" not in spiral.arrival.free:
        return ignoring_shallow(equations, guess, band), guess
    sweep, guess[LENGTH] = guess[LENGTH], 1.2 * guess[LENGTH] + 1
    equations, is_steep = (
        ignoring_shallow(equations, guess, band),
        not equations.tethers[0].is_walked,
    )
    path = ExactPath(equations, guess, 100 * ROUGH)
    sweeps = np.interp([last[CLOCK]], path.table[:, CLOCK], path.even_sweeps).clip(0.1 * sweep)
    if is_steep:
        sweeps += trough_offset(bulge_ripple(spiral, path.at(sweeps)[0]))
    guess = ended_at(path, equations, guess, sweeps[0], is_steep)
    equations = tethered(equations, equations.tethers, guess)
    if is_steep and spiral.is_timed:
        equations = with_tail(equations, guess, last)
    return equations, guess


def from_kepler(spiral: Spiral, first: Floats, last: Floats) -> Root | None:
    """The solution near an exact flight in time, whose clock has no costate yet."""
    first, shift = (
        first.copy(),
        spiral.departure.states(spiral.departure.nearest(first)) - first[:STATES],
    )
    rates, hamiltonian = replace(spiral, oblateness=0.0, darkness=0.0).rates(first)
    first[CLOCK_COSTATE] -= hamiltonian / rates[CLOCK]
    first[COSTATE:] /= first[CLOCK_COSTATE] if spiral.is_timed else 1.0
    first[LONGITUDE], last = (
        first[LONGITUDE] + shift[LONGITUDE],
        last + shift[LONGITUDE] * (np.arange(POINT) == LONGITUDE),
    )
    if spiral.arrival.elements.anomaly is not None:
        spiral = _wound(spiral, round(_turns_to(spiral.arrival, last)))
    root = next(filter(None, first_roots(spiral, first, last)), None)
    yielding = yielding_of(root) if root else None
    return (
        next(filter(None, (set_free(x, yielding) for x in without_tail(root))), None)
        if root
        else None
    )


def _turns_to(arrival: End, last: Floats) -> float:
    """How many turns the arrival's body is behind a point."""
    state = arrival.states(arrival.nearest(last))
    if arrival.thrust:
        period = math.tau * arrival.thrust * (arrival.elements.axis or 0.0) ** 1.5
        return float(state[CLOCK] - last[CLOCK]) / period
    return float(last[LONGITUDE] - state[LONGITUDE]) / math.tau


def _wound(spiral: Spiral, turns: int) -> Spiral:
    return replace(spiral, arrival=replace(spiral.arrival, turns=spiral.arrival.turns + turns))


def _by_smoothing(equations: Equations, guess: Floats, smoothing: float) -> Root | None:
    """Smoothing rounds the switches, and blurs the shadow's edge."""
    root = dragged(replace(equations, spiral=replace(equations.spiral, smoothing=smoothing)), guess)
    while root and (smoothing := smoothing / _SHARPENING) > _LEAST_SMOOTHING:
        root = followed(less_smoothed(root.equations, smoothing), root.unknowns, 0.5, 10 * _STRIDES)
        if root and (exact := newton(equations, root.unknowns, jacobians=_LAST_JACOBIANS)):
            return exact
    return None


def explored(root: Root, effort: float, tick: Tick) -> list[Root]:
    """Tethered solutions near the minima of the ripples, the best first."""
    found = [root]
    walked = [number for number, each in enumerate(root.equations.tethers) if each.is_walked]
    if root.unknowns[LENGTH] > _MANY_TURNS * math.tau * effort:  # the departure then hardly matters
        walked = [each for each in walked if root.equations.tethers[each].unknown == LENGTH]
    for tether in walked + walked[:-1]:
        start = found[0]
        back, forth = (list(_walked(start, tether, way, effort, tick)) for way in (-1, 1))
        row = [*reversed(back), start, *forth]
        costs = np.array([math.inf, *map(estimate, row), math.inf])
        lows = (costs[1:-1] <= costs[:-2]) & (costs[1:-1] <= costs[2:])
        found = sorted((x for x, is_low in zip(row, lows, strict=True) if is_low), key=estimate)
    return found


def _walked(start: Root, number: int, way: int, effort: float, tick: Tick) -> Iterator[Root]:
    """Move one tether for as long as that keeps finding better places."""
    here, slope, best, idle = start, np.zeros_like(start.unknowns), estimate(start), 0
    step, tethers = way * math.tau / _STEPS_PER_TURN, start.equations.tethers
    # Leaving later shortens the sweep, if the arrival is to stay where it is.
    moves = np.array(
        [1.0 if n == number else -float(x.unknown == LENGTH) for n, x in enumerate(tethers)]
    )
    anchors = np.array([each.anchor for each in tethers])
    for count in range(
        int(_STEPS_PER_TURN * (_MOST_TURNS * effort if tethers[number].unknown == LENGTH else 0.5))
    ):

        def path(share: float, count: int = count) -> Equations:
            moved = anchors + (count + share) * step * moves
            return replace(
                start.equations,
                tethers=tuple(x._replace(anchor=a) for x, a in zip(tethers, moved, strict=True)),
            )

        there = newton(path(1.0), here.unknowns + slope, jacobians=3, inverse=here.inverse)
        there = (
            there
            or followed(path, here.unknowns, 0.4, _STEPS_PER_TURN)
            or dragged(path(1.0), here.unknowns + slope)
        )
        tick()
        if there is None:
            return
        yield there
        slope, here, cost = there.unknowns - here.unknowns, there, estimate(there)
        idle = 0 if cost < best * (1 - _WORTH_A_TURN / effort) else idle + 1
        best = best if idle else cost
        if idle > _PATIENCE_TURNS * _STEPS_PER_TURN * max(effort, 1.0):
            return


def set_free(root: Root, yielding: Yielding | None) -> Root | None:
    """The answer at the minimum that a tethered solution is near."""
    if (whole := settled(root, yielding)) is None:
        return None
    found = _untethered(whole, _FIRST_JACOBIANS) or _untethered(
        slid(whole, _NOISE), _LAST_JACOBIANS
    )
    found = found and settled(found, yielding)
    found = found and in_place(_polished(found), 100 * ACCURACY)
    found = found and _polished(found)
    return found if found and np.abs(found.defects).max() <= ACCURACY else None


def _untethered(root: Root, jacobians: int) -> Root | None:
    found = newton(replace(root.equations, tethers=()), root.unknowns, ROUGH, jacobians)
    if not (found and ends_allow(found)):
        return None
    moves = [
        abs(found.unknowns[x.unknown] - root.unknowns[x.unknown]) for x in root.equations.tethers
    ]
    # Otherwise it may have gone to a crest of the ripples.
    is_lower = estimate(found) <= estimate(root) + _NOISE * root.cost
    return found if is_lower or max(moves, default=0) < _STILL else None


def _polished(root: Root) -> Root:
    """To the accuracy of an answer. What is as small as the thrust is met in proportion."""
    found = root
    for accuracy in (100 * ACCURACY, ACCURACY):
        found = newton(root.equations, found.unknowns, accuracy, 4, found.inverse) or found
    return found


def best_root(
    starts: list[Root], yielding: Yielding | None, effort: float, tick: Tick
) -> Root | None:
    """The best that some tethered solutions lead to."""
    best, bar = None, math.inf
    for tried, root in enumerate(starts):
        ripple = (
            root.equations.tethers[0].stiffness / _STEPS_PER_TURN**2
            if root.equations.tethers
            else 0
        )
        if estimate(root) > bar + ripple or tried >= _FINISHED * effort * (1 if best else 2):
            break
        if found := set_free(root, yielding):
            bar = min(bar, estimate(root))
        tick()
        best = found if found and not (best and best.cost <= found.cost) else best
    return best


def in_phase(free: Root, spiral: Spiral, tick: Tick) -> list[Root]:
    """Solutions that meet the body of `spiral`'s arrival, from one that only reaches its orbit."""
    arrival, roots = spiral.arrival, []
    turns = _turns_to(arrival, free.last)
    for whole in (math.floor(turns), math.ceil(turns)):
        posed = _wound(replace(free.equations.spiral, arrival=arrival), whole)
        shared = free.unknowns[: free.equations.at_departure.stop]
        kept = tuple(x for x in free.equations.tethers if x.unknown != LENGTH or arrival.thrust)
        root = dragged(
            Equations(posed, kept, free.equations.holds),
            np.concatenate(
                [shared, posed.arrival.nearest(free.last), free.unknowns[free.equations.at_grazes]]
            ),
            0.25,
        )
        tick()
        roots += [root] if root else []
    return sorted(roots, key=estimate)
