"""Solve the averaged problem with no guess.

The least time comes first, from costates that point at the target. The least propellant follows
from it with a smoothed throttle, and the shadow is darkened gradually.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from costates.layout import COSTATE, MASS, SLOTS
from indirect.arrays import Floats
from indirect.spirals.ends import End
from indirect.spirals.equations import LENGTH, Equations, Tether
from indirect.spirals.problem import Spiral
from indirect.spirals.roots import ACCURACY, Root, dragged, followed, newton
from indirect.spirals.slots import CLOCK, LONGITUDE, F, G, H, K, P
from indirect.spirals.tethers import on_departure, slid

# All by trial.
_STEPS, _STEPS_PER_RAD, _STEPS_PER_SUN_RAD, _MOST_STEPS = 24, 3, 14, 3000
_STRIDES, _FADINGS = 24, (0.15,)
_STEPS_WITH_COASTS, _SHARPEST_TRIED = 48, 3
_STARTS, _MORE_IF_FAILING, _SCATTER = 3, 6, 0.5
_FIRST_SMOOTHING, _SMOOTHINGS = 0.3, (0.1, 0.02, 0.003, 5e-4, 1e-4, 2e-5)
_ANY_ECCENTRICITY, _ANY_TILT, _SAME_COST = 0.05, 0.02, 1e-4
_ROUND, _OUT_OF_ROUND, _APSE_STIFFNESS = 0.01, 0.1, 0.1
_CLOCKS_TRIED = 2.0 ** np.arange(-9, 2, 0.5)


def least_times(spiral: Spiral, effort: float) -> list[Root]:
    """The extremals that are found for the same orbits with no shadow, the quickest first."""
    ends = {"departure": phased(spiral.departure), "arrival": unphased(spiral.arrival, None)}
    plain = replace(spiral, **ends, is_timed=True, darkness=0.0, steps=_STEPS)  # type: ignore[arg-type]
    roots, random = list[Root](), np.random.default_rng(0)
    wanted = math.ceil(_STARTS * effort)
    for attempt in range(wanted + _MORE_IF_FAILING):
        if attempt >= wanted and roots:
            break
        found = _least_time(plain, random, is_plain=attempt == 0, by_bulge=attempt % 3 == 1)
        if found and not any(math.isclose(found.cost, x.cost, rel_tol=_SAME_COST) for x in roots):
            roots.append(found)
    return sorted(roots, key=lambda root: root.cost)


def phased(end: End) -> End:
    """The same end, at the anomaly zero if it has none: an average cannot choose one."""
    return replace(end, elements=end.elements._replace(anomaly=end.elements.anomaly or 0.0))


def unphased(end: End, clock: float | None) -> End:
    """The same orbit, anywhere on it."""
    return End(end.elements._replace(anomaly=None), clock)


def _least_time(
    spiral: Spiral, random: np.random.Generator, *, is_plain: bool, by_bulge: bool
) -> Root | None:
    first = replace(spiral, oblateness=1e-9 * spiral.oblateness) if by_bulge else spiral
    if (guess := _aimed(first, random, 0.0 if is_plain else _SCATTER)) is None:
        return None
    equations = Equations(_stepped(first, guess))
    root = dragged(
        replace(equations, tethers=on_departure(equations, guess, guess[LENGTH])), guess, 0.25
    )
    root = root and _released(root)
    if root and by_bulge and spiral.oblateness:
        whole = _stepped(spiral, root.unknowns)
        root = followed(
            lambda x: Equations(replace(whole, oblateness=x * spiral.oblateness)), root.unknowns
        )
    return root and refined(root)


def _aimed(spiral: Spiral, random: np.random.Generator, scatter: float) -> Floats | None:
    """Costates down the slope of a distance to the target, and the clock that comes nearest."""
    typical = np.array([1.0, _ANY_ECCENTRICITY, 0.0, _ANY_TILT, 0.0, 0.0, 0.0])
    arrival, departure = spiral.arrival, spiral.departure
    leaving = departure.nearest(arrival.states(arrival.nearest(typical)) + 1e-3 * typical)
    leaving += (
        scatter
        * math.tau
        * random.uniform(-1, 1, len(leaving))
        * np.isin(departure.free, ("node", "apse"))
    )
    start = departure.states(leaving)
    start_gap = _gap(start, arrival.states(arrival.nearest(start + 1e-3 * typical)))
    costates = np.zeros(SLOTS)
    costates[:LONGITUDE] = (
        -start_gap
        + (scatter + 1e-2) * np.linalg.norm(start_gap) * random.normal(size=LONGITUDE) / 2
    )
    costates[P] /= 2 * start[P]
    costates[H : K + 1] *= 2 / (1 + start[H] ** 2 + start[K] ** 2)
    point = np.concatenate([start, [1.0], costates])
    rates, _ = spiral.rates(point)
    if not start_gap.any():
        return None
    point[COSTATE:] *= rates[CLOCK] / -(costates[:LONGITUDE] @ rates[:LONGITUDE])
    point[COSTATE + CLOCK] = 1.0

    best, speed = (math.inf, 0.0, point), start[P] ** -0.5
    for clock in speed * _CLOCKS_TRIED:
        if (path := replace(spiral, steps=_STEPS // 2).mean_path(point, clock)) is None:
            break
        miss = np.linalg.norm(_gap(path[-1], arrival.states(arrival.nearest(path[-1]))))
        best = min(best, (float(miss), clock, path[-1]), key=lambda each: each[0])
    if best[0] == math.inf:
        return None
    return np.concatenate([point[COSTATE:], [best[1]], leaving, arrival.nearest(best[-1])])


def _gap(state: Floats, target: Floats) -> Floats:
    """About the velocity change that each element needs, in orbital speeds."""
    gap = target[:LONGITUDE] - state[:LONGITUDE]
    gap[P], gap[F : G + 1] = math.log(target[P] / state[P]) / 2, gap[F : G + 1] / 2
    gap[H : K + 1] *= 3 / math.sqrt(
        (1 + state[H] ** 2 + state[K] ** 2) * (1 + target[H] ** 2 + target[K] ** 2)
    )
    return gap


def _stepped(spiral: Spiral, unknowns: Floats) -> Spiral:
    """With enough steps to follow the precession and the seasons of a flight."""
    first = Equations(spiral).first_point(unknowns)
    last = spiral.arrival.states(unknowns[Equations(spiral).at_arrival])
    rates = [
        3 * spiral.oblateness * x[P] ** -3.5 * (1 - x[F] ** 2 - x[G] ** 2) ** 1.5
        for x in (first, last)
    ]
    turned = math.sqrt(max(rates) * float(np.mean(rates))) * unknowns[LENGTH] / spiral.thrust
    seasons = (spiral.darkness > 0) * (
        _STEPS + _STEPS_PER_SUN_RAD * (_sun_turn(spiral, unknowns[LENGTH]) + turned / 3)
    )
    least = _STEPS if spiral.is_timed else _STEPS_WITH_COASTS
    return replace(spiral, steps=int(min(least + _STEPS_PER_RAD * turned + seasons, _MOST_STEPS)))


def _sun_turn(spiral: Spiral, clock: float) -> float:
    return float(np.linalg.norm(spiral.sunlight.terms[0, -2]) * clock)


def refined(root: Root) -> Root | None:
    """With more steps than its flight calls for, which weeds out any that had too few."""
    spiral = _stepped(root.equations.spiral, root.unknowns)
    finer = replace(root.equations, spiral=replace(spiral, steps=spiral.steps * 3 // 2))
    found = newton(finer, root.unknowns, inverse=root.inverse)
    return found if found and ends_allow(found) else None


def ends_allow(root: Root) -> bool:
    """Whether a root is one of the problem that was meant."""
    equations = root.equations
    ends = (
        (equations.spiral.departure, equations.at_departure),
        (equations.spiral.arrival, equations.at_arrival),
    )
    return all(end.allows(root.unknowns[own]) for end, own in ends)


def darkened(root: Root, spiral: Spiral) -> Root | None:
    """The same problem with the shadow of `spiral`."""
    dark = replace(root.equations.spiral, darkness=1.0, sunlight=spiral.sunlight)
    dark, tethers = (
        _stepped(dark, root.unknowns),
        on_departure(root.equations, root.unknowns, root.cost),
    )
    found = followed(lambda x: Equations(replace(dark, darkness=x), tethers), root.unknowns, 0.5)
    return found and _released(found)


def turned_about(root: Root, count: int) -> list[Root]:
    """Copies of a solution turned about the pole, if its ends allow that. Only a shadow minds."""
    equations, turned = root.equations, [root]
    spiral, first = equations.spiral, equations.first_point(root.unknowns)
    for angle in np.arange(1, count * bool(equations.departure_angles)) * math.tau / count:
        start, end = (_turned(point, angle) for point in (first, root.last))
        guess = np.concatenate(
            [
                start[COSTATE:],
                [root.unknowns[LENGTH]],
                spiral.departure.nearest(start),
                spiral.arrival.nearest(end),
            ]
        )
        if found := newton(
            replace(equations, tethers=on_departure(equations, guess, guess[LENGTH])), guess
        ):
            turned.append(found)
    return turned


def _turned(point: Floats, angle: float) -> Floats:
    point, (cos, sin) = point.copy(), (math.cos(angle), math.sin(angle))
    for slot in (F, H, COSTATE + F, COSTATE + H):
        point[slot : slot + 2] = np.array([[cos, -sin], [sin, cos]]) @ point[slot : slot + 2]
    point[LONGITUDE] += angle
    return point


def _released(root: Root) -> Root | None:
    """Let those angles slide downhill, on tethers that are as slack as will do, and then go."""
    root = slid(root, _SAME_COST)
    spiral, found = root.equations.spiral, None
    for steps in (spiral.steps, 2 * spiral.steps):  # too few make ripples of their own
        found = found or dragged(Equations(replace(spiral, steps=steps)), root.unknowns, strides=6)
    return (
        found
        if found and found.cost <= root.cost * (1 + 10 * _SAME_COST) and ends_allow(found)
        else None
    )


def deepened(root: Root) -> Root:
    """With its shallow eclipses counted more truly, if that can be solved."""
    spiral = root.equations.spiral
    for fading in _FADINGS if spiral.darkness else ():
        steps = round(spiral.steps * (spiral.fading / fading) ** 0.7)
        finer = replace(root.equations, spiral=replace(spiral, fading=fading, steps=steps))
        root = newton(finer, root.unknowns, jacobians=4) or root
    return newton(root.equations, root.unknowns, ACCURACY, 2, root.inverse) or root


def thrifty(quickest: Root, arrival: End) -> list[Root]:
    """The least propellant to an arrival at a later clock; and the smoothed start of that."""
    assert arrival.clock is not None
    old, free = quickest.equations, unphased(arrival, arrival.clock)
    first, stretch = old.first_point(quickest.unknowns), arrival.clock / quickest.cost
    smoothed = replace(old.spiral, is_timed=False, smoothing=_FIRST_SMOOTHING)

    def path(share: float) -> Equations:
        clock = middle * (arrival.clock / middle) ** share  # type: ignore[operator]
        return Equations(replace(smoothed, arrival=replace(free, clock=clock)))

    # Costates at which the primer is about two, so that the engine is mostly on.
    rates, _ = old.spiral.rates(first)
    scale = 2 * rates[MASS] / (first[COSTATE:][:LONGITUDE] @ rates[:LONGITUDE])
    middle = quickest.cost * min(stretch, 1.1)
    guess = np.concatenate(
        [
            scale * first[COSTATE:],
            [middle],
            quickest.unknowns[old.at_departure],
            free.nearest(quickest.last),
        ]
    )
    guess[CLOCK], guess[MASS] = guess[CLOCK] / 2, guess[MASS] / 2
    longest = guess.copy()
    longest[LENGTH] = arrival.clock
    smoothed = replace(smoothed, steps=_stepped(replace(smoothed, arrival=free), longest).steps)
    guess[LENGTH] = quickest.cost
    root = dragged(path(0.0), guess, 0.5)
    root = root and followed(path, root.unknowns)
    if root and arrival.elements.anomaly is not None:
        wound = Equations(replace(root.equations.spiral, arrival=arrival))
        shared = root.unknowns[: wound.at_departure.stop]
        root = dragged(wound, np.append(shared, arrival.nearest(root.last)), 0.25)
    if root is None:
        return []
    found = [x for x in [_by_ellipse(root)] if x] if _is_round(root) else []
    # Oblateness chooses places for the burns too, which an average cannot see.
    return (
        [*found, root] if found and not old.spiral.oblateness else [*found, sharpened(root), root]
    )


def _is_round(root: Root) -> bool:
    """Whether it goes between circles in one plane, where no place is better for a burn."""
    departure, others = root.equations.spiral.departure, root.unknowns[F : K + 1]
    is_given = departure.elements.eccentricity is not None and "apse" not in departure.free
    return is_given and bool(np.linalg.norm(others) < _ROUND * abs(root.unknowns[P]))


def _by_ellipse(smoothed: Root) -> Root | None:
    """Leave from a slight ellipse, whose apses choose that place, and then round it again."""
    spiral, first = smoothed.equations.spiral, smoothed.equations.first_point(smoothed.unknowns)
    departure, more = spiral.departure, _OUT_OF_ROUND * min(abs(1 - first[P] / smoothed.last[P]), 1)

    def path(equations: Equations, share: float) -> Equations:
        eccentricity = (departure.elements.eccentricity or 0.0) + share * more
        end = replace(departure, elements=departure.elements._replace(eccentricity=eccentricity))
        return replace(equations, spiral=replace(equations.spiral, departure=end))

    if not (root := followed(partial(path, smoothed.equations), smoothed.unknowns)):
        return None
    for root in reversed(list(_sharpenings(root))[-_SHARPEST_TRIED:]):
        held = replace(root.equations, tethers=(apse_tether(root.unknowns),))
        found = followed(
            lambda x, held=held: path(held, 1 - x), root.unknowns, strides=_STRIDES // 2
        )
        if found:
            return sharpened(found)
    return None


def apse_tether(unknowns: Floats) -> Tether:
    """One on the direction of the eccentricity's costates."""
    across = F if abs(unknowns[F]) < abs(unknowns[G]) else G
    stiffness = -_APSE_STIFFNESS / np.hypot(unknowns[F], unknowns[G])
    return Tether(across, unknowns[across], stiffness, is_walked=False)


def sharpened(root: Root) -> Root:
    """A smoothed solution with its smoothing taken away, as far as that can be done."""
    *_, root = _sharpenings(root)
    return refined(root) or root


def _sharpenings(root: Root) -> Iterator[Root]:
    sharp = replace(root.equations, spiral=replace(root.equations.spiral, smoothing=0.0))
    yield root
    for last in (each for each in _SMOOTHINGS if each < root.equations.spiral.smoothing * 0.9):
        if not (
            less := followed(less_smoothed(root.equations, last), root.unknowns, 0.5, _STRIDES)
        ):
            return
        yield (root := less)
        if exact := newton(sharp, root.unknowns, jacobians=6):
            yield exact
            return


def less_smoothed(equations: Equations, last: float) -> Callable[[float], Equations]:
    """The path from their smoothing to another."""
    first = equations.spiral.smoothing
    return lambda x: replace(
        equations, spiral=replace(equations.spiral, smoothing=first * (last / first) ** x)
    )
