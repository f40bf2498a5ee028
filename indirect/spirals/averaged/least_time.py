"""The least time with no shadow, from costates that point at the target."""

import math
from dataclasses import replace

import numpy as np

from costates.layout import COSTATE, SLOTS
from indirect.arrays import Floats
from indirect.spirals.averaged.refining import (
    SAME_COST,
    STEPS,
    downhill,
    phased,
    refined,
    released,
    stepped,
    unphased,
)
from indirect.spirals.equations import LENGTH, Equations
from indirect.spirals.problem import Spiral
from indirect.spirals.roots import Root, dragged, followed
from indirect.spirals.slots import CLOCK, LONGITUDE, F, G, H, K, P
from indirect.spirals.tethers import on_departure

# All by trial.
_STARTS, _MORE_IF_FAILING, _SCATTER = 3, 6, 0.5
_ANY_ECCENTRICITY, _ANY_TILT = 0.05, 0.02
_CLOCKS_TRIED = 2.0 ** np.arange(-9, 2, 0.5)


def least_times(spiral: Spiral, effort: float) -> list[Root]:
    """The extremals that are found for the same orbits with no shadow, the quickest first."""
    ends = {"departure": phased(spiral.departure), "arrival": unphased(spiral.arrival, None)}
    plain = replace(spiral, **ends, is_timed=True, darkness=0.0, steps=STEPS)  # type: ignore[arg-type]
    roots, random = list[Root](), np.random.default_rng(0)
    wanted = math.ceil(_STARTS * effort)
    for attempt in range(wanted + _MORE_IF_FAILING):
        if attempt >= wanted and roots:
            break
        found = _least_time(plain, random, is_plain=attempt == 0, by_bulge=attempt % 3 == 1)
        if found and not any(math.isclose(found.cost, x.cost, rel_tol=SAME_COST) for x in roots):
            roots.append(found)
    return sorted(roots, key=lambda root: root.cost)


def _least_time(
    spiral: Spiral, random: np.random.Generator, *, is_plain: bool, by_bulge: bool
) -> Root | None:
    first = replace(spiral, oblateness=1e-9 * spiral.oblateness) if by_bulge else spiral
    if (guess := _aimed(first, random, 0.0 if is_plain else _SCATTER)) is None:
        return None
    equations = Equations(stepped(first, guess))
    root = dragged(
        replace(equations, tethers=on_departure(equations, guess, guess[LENGTH])), guess, 0.25
    )
    root = root and released(root)
    if root and by_bulge and spiral.oblateness:
        whole = stepped(spiral, root.unknowns)
        root = followed(
            lambda x: Equations(replace(whole, oblateness=x * spiral.oblateness)), root.unknowns
        )
    return root and refined(downhill(root))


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
        if (path := replace(spiral, steps=STEPS // 2).mean_path(point, clock)) is None:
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
