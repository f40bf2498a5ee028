"""From an averaged solution to the best exact one near it.

The exact cost ripples with the final longitude, and has a minimum in nearly every turn. So that
longitude is first tethered, the tether is walked along, and the best place is then set free. The
same goes for a free initial longitude.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE, POINT, SLOTS
from indirect.arrays import Floats
from indirect.spirals.averaged import ends_allow, less_smoothed
from indirect.spirals.ends import End, elements_of
from indirect.spirals.equations import LENGTH, Equations, Tether
from indirect.spirals.grazing import BANDS, ignoring_shallow, in_place, settled, yielding_of
from indirect.spirals.path import ExactPath
from indirect.spirals.problem import Spiral
from indirect.spirals.roots import ACCURACY, ROUGH, Root, dragged, followed, newton
from indirect.spirals.seasons import Yielding
from indirect.spirals.slots import CLOCK, CLOCK_COSTATE, LONGITUDE, STATES

# All by trial.
_STIFFNESS, _STEPS_PER_TURN, _PATIENCE_TURNS, _MOST_TURNS = 3.0, 10, 1.2, 12
_WORTH_A_TURN, _FINISHED, _SLACKENING = 2e-5, 4, (1.0, 0.3, 0.1, 0.03)  # the first is of the cost
_FIRST_JACOBIANS, _LAST_JACOBIANS, _NOISE, _STILL = 4, 12, 1e-7, 1e-2
_SMOOTHINGS = (0.1, 0.01, 0.001)

Tick = Callable[[], None]
"""Is called after each solve."""


def first_root(spiral: Spiral, first: Floats, last: Floats) -> Root | None:
    """An exact solution near a flight between two points, with its free longitudes tethered."""
    equations = Equations(spiral)
    guess = np.concatenate(
        [first[COSTATE:], [0.0], spiral.departure.nearest(first), spiral.arrival.nearest(last)]
    )
    rates, hamiltonian = spiral.rates(equations.first_point(guess))
    guess[LONGITUDE] -= hamiltonian / rates[LONGITUDE]
    guess[LENGTH] = last[LONGITUDE] - first[LONGITUDE]
    if "longitude" in spiral.arrival.free:
        guess[LENGTH], longitude = _sweep_until(equations, guess, last[CLOCK])
        guess[equations.at_arrival.start + spiral.arrival.free.index("longitude")] = longitude
    equations = replace(equations, tethers=_tethers(equations, guess, first, last))
    if not spiral.has_shadow:
        return dragged(equations, guess) or _by_smoothing(equations, guess)
    for band in BANDS:
        if root := dragged(
            ignoring_shallow(equations, guess, band), guess, strides=_STEPS_PER_TURN
        ):
            again = ignoring_shallow(equations, root.unknowns, BANDS[0])
            return newton(again, root.unknowns) or root
    return _by_smoothing(ignoring_shallow(equations, guess, BANDS[-1]), guess)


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
    root = first_root(spiral, first, last)
    return root and set_free(root, yielding_of(root))


def _turns_to(arrival: End, last: Floats) -> float:
    """How many turns the arrival's body is behind a point."""
    state = arrival.states(arrival.nearest(last))
    if arrival.thrust:
        period = math.tau * arrival.thrust * (arrival.elements.axis or 0.0) ** 1.5
        return float(state[CLOCK] - last[CLOCK]) / period
    return float(last[LONGITUDE] - state[LONGITUDE]) / math.tau


def _wound(spiral: Spiral, turns: int) -> Spiral:
    return replace(spiral, arrival=replace(spiral.arrival, turns=spiral.arrival.turns + turns))


def _sweep_until(equations: Equations, guess: Floats, clock: float) -> tuple[float, float]:
    """The sweep and the longitude at a clock. A slight error in a low orbit adds many turns."""
    unknowns = guess.copy()
    unknowns[LENGTH] = 1.2 * guess[LENGTH] + 1
    path = ExactPath(equations, unknowns, 100 * ROUGH)
    clocks, longitudes = path.table[:, [CLOCK, LONGITUDE]].T
    sweep = float(np.interp(clock, clocks, path.even_sweeps))
    return max(sweep, 0.1 * guess[LENGTH]), float(np.interp(clock, clocks, longitudes))


def _tethers(
    equations: Equations, guess: Floats, first: Floats, last: Floats
) -> tuple[Tether, ...]:
    spiral, tethers = equations.spiral, []
    per_clock = 1.0 if spiral.is_timed else 1 / spiral.exhaust_speed
    for end, state in ((spiral.arrival, last), (spiral.departure, first)):
        if "longitude" in end.free:
            index = (
                LENGTH
                if end is spiral.arrival
                else equations.at_departure.start + end.free.index("longitude")
            )
            axis, eccentricity = elements_of(state)[:2]
            ripple = per_clock * spiral.thrust * axis**1.5 * (1 + eccentricity) ** 2
            tethers.append(Tether(index, guess[index], _STIFFNESS * ripple))
    return tuple(tethers)


def _by_smoothing(equations: Equations, guess: Floats) -> Root | None:
    """Smoothing rounds the switches, and blurs the shadow's edge."""
    blurred = replace(equations, spiral=replace(equations.spiral, smoothing=_SMOOTHINGS[0]))
    root = dragged(blurred, guess)
    for smoothing in _SMOOTHINGS[1:] if root else ():
        if not (
            root := root and followed(less_smoothed(root.equations, smoothing), root.unknowns, 0.5)
        ):
            return None
        if exact := newton(equations, root.unknowns, jacobians=12):
            return exact
    return None


def explored(root: Root, effort: float, tick: Tick) -> list[Root]:
    """Tethered solutions near the minima of the ripples, the best first."""
    found = [root]
    for tether in [*range(len(root.equations.tethers)), *[0] * (len(root.equations.tethers) > 1)]:
        start = found[0]
        back, forth = (list(_walked(start, tether, way, effort, tick)) for way in (-1, 1))
        row = [*reversed(back), start, *forth]
        costs = np.array([math.inf, *map(estimate, row), math.inf])
        lows = (costs[1:-1] <= costs[:-2]) & (costs[1:-1] <= costs[2:])
        found = sorted((x for x, is_low in zip(row, lows, strict=True) if is_low), key=estimate)
    return found


def estimate(root: Root) -> float:
    """The cost, less what the root's remaining miss would change it by."""
    return float(root.cost + root.last[SLOTS:][:LONGITUDE] @ root.defects[:LONGITUDE])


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
    found = _untethered(whole, _FIRST_JACOBIANS) or _untethered(_slid(whole), _LAST_JACOBIANS)
    found = found and settled(found, yielding)
    found = found and in_place(_polished(found), 100 * ACCURACY)
    found = found and _polished(found)
    return found if found and np.abs(found.defects).max() <= ACCURACY else None


def _untethered(root: Root, jacobians: int) -> Root | None:
    found = newton(replace(root.equations, tethers=()), root.unknowns, ROUGH, jacobians)
    if not (found and ends_allow(found)):
        return None
    moves = [abs(found.unknowns[x.unknown] - root.unknowns[x.unknown]) for x in root.equations.tethers]
    # Otherwise it may have gone to a crest of the ripples.
    is_lower = estimate(found) <= estimate(root) + _NOISE * root.cost
    return found if is_lower or max(moves, default=0) < _STILL else None


def _slid(root: Root) -> Root:
    """Move each anchor to its unknown, time and again, with ever slacker tethers."""
    tethers = root.equations.tethers
    for share in np.repeat(_SLACKENING, 2) if tethers else ():
        slack = tuple(Tether(n, root.unknowns[n], share * stiffness) for n, _, stiffness in tethers)
        lower = newton(replace(root.equations, tethers=slack), root.unknowns)
        root = lower if lower and estimate(lower) <= estimate(root) + _NOISE * root.cost else root
    return root


def _polished(root: Root) -> Root:
    """To the accuracy of an answer. What is as small as the thrust is met in proportion."""
    found = root
    for accuracy in (100 * ACCURACY, ACCURACY):
        found = newton(root.equations, found.unknowns, accuracy, 4, found.inverse) or found
    return found


def best_root(tethered: list[Root], yielding: Yielding | None, effort: float, tick: Tick) -> Root | None:
    """The best that some tethered solutions lead to."""
    best, bar = None, math.inf
    for tried, root in enumerate(tethered):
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
            Equations(posed, kept, free.equations.holds), np.concatenate([shared, posed.arrival.nearest(free.last), free.unknowns[free.equations.at_grazes]]), 0.25
        )
        tick()
        roots += [root] if root else []
    return sorted(roots, key=estimate)
