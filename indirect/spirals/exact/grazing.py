"""Settle the eclipses at the edges of a season, which are too short for Newton's method.

An eclipse's length goes as the square root of its depth, so the cost falls ever more steeply as a
shallow one is left. There may then be no extremal through it: the optimum just grazes the shadow,
and its costates are pushed by the multiplier of that constraint. So shallow eclipses are ignored at
first. Then each edge is held where it is predicted to lie while they are taken, and is let go.
"""

from dataclasses import replace

import numpy as np

from indirect.arrays import Floats
from indirect.spirals.equations import Equations, Hold
from indirect.spirals.exact.passes import Passes, passes_of
from indirect.spirals.exact.seasons import Yielding, best_shifts, edges_among, nearest, pulls_of
from indirect.spirals.problem import Spiral
from indirect.spirals.roots import ROUGH, Root, dragged, followed, newton
from indirect.spirals.slots import CLOCK
from indirect.spirals.tethers import tethered

# Depths are in the shadow's function, for which a central eclipse is 1. All by trial.
_SHALLOW, _FAIRLY_SHALLOW, _BAND_PER_CLOCK = 0.2, 0.5, 0.3
_MOST_SHIFT, _FIRMNESS, _ROUNDS, _JACOBIANS = 0.15, 30.0, 8, 5
_HARMLESS = 0.01  # a pull that moves its own pass so little needs no hold
_IN_PLACE, _USUAL_GIVE = 1e-6, 0.01  # a sweep, and a depth for a push as large as the thrust


def bands_for(spiral: Spiral, clock: float) -> list[float]:
    """How near the shadow's edge to ignore a pass, in turn. A small transfer hardly moves one."""
    first = min(_BAND_PER_CLOCK * clock, _SHALLOW)
    return [first, first * _FAIRLY_SHALLOW / _SHALLOW] if spiral.has_shadow else [0.0]


def ignoring_shallow(equations: Equations, guess: Floats, band: float) -> Equations:
    """The same equations, without the shadow wherever a guess passes near its edge."""
    if not band:
        return equations
    passes = passes_of(equations, guess)
    sunlit = tuple(passes.sweeps[np.abs(passes.lights) < band].tolist())
    return replace(equations, spiral=replace(equations.spiral, sunlit=sunlit))


def yielding_of(root: Root) -> Yielding | None:
    """That of a solution which ignores its shallow eclipses; None if it has none."""
    if not root.equations.spiral.sunlit:
        return None
    passes, thrust = passes_of(root.equations, root.unknowns), root.equations.spiral.thrust
    edges = passes.where(passes.among(tuple(edges_among(passes, _FAIRLY_SHALLOW))))
    holds = tuple(Hold(0.0, light, thrust) for light in edges.lights)
    equations = _with(root.equations, root.equations.spiral.sunlit, edges.sweeps, holds)
    found = equations.at(np.append(root.unknowns, 0 * edges.sweeps), ROUGH**2, with_jacobian=True)
    if not holds or found is None or found.jacobian is None:
        return None
    own = equations.at_grazes
    softness = np.linalg.inv(equations.inverted(found.jacobian)[own, own] / 2)
    matrix = (softness - np.eye(len(holds))) / thrust
    # One that gives the wrong way is on a saddle, which a fair shift will leave.
    usual = _USUAL_GIVE * min(root.last[CLOCK], 1.0) ** 3
    matrix *= np.outer(yields := matrix.diagonal() > 0, yields)
    np.fill_diagonal(matrix, np.where(yields, matrix.diagonal(), usual / thrust))
    return Yielding(edges.sweeps, matrix)


def _with(
    equations: Equations, sunlit: tuple[float, ...], grazes: Floats, holds: tuple[Hold, ...] = ()
) -> Equations:
    spiral = replace(equations.spiral, sunlit=sunlit, grazes=tuple(grazes.tolist()))
    return replace(equations, spiral=spiral, holds=holds)


def held_in_place(root: Root, yielding: Yielding | None) -> Root | None:
    """With its edges held where they have come to rest, from one that ignores some eclipses."""
    if yielding is None:
        return root
    for _ in range(_ROUNDS):
        if (held := _held(root, yielding)) is None:
            return None
        before, after, root = root.equations.spiral, held.equations.spiral, held
        if before.grazes and len(after.sunlit) == len(before.sunlit):
            break
    return root


def settled(root: Root, yielding: Yielding | None) -> Root | None:
    """A solution with no holds, and with every eclipse that it meets."""
    held: Root | None = (root.equations.holds and held_in_place(root, yielding)) or root
    for _ in range(_ROUNDS):
        if held is None:
            return None
        if (free := _let_go(held) if held.equations.holds else held) and _misses_none(free):
            return free
        held = _held(free or held, yielding) if yielding else None
    return None


def _misses_none(root: Root) -> bool:
    if not (spiral := root.equations.spiral).sunlit:
        return True
    passes = passes_of(root.equations, root.unknowns)
    is_ignored = passes.among(spiral.sunlit) & ~passes.among(spiral.grazes)
    return not (passes.lights[is_ignored] < 0).any()


def _held(root: Root, yielding: Yielding) -> Root | None:
    """The solution with each edge held at its best place, and the eclipses that it then has."""
    old, passes = root.equations, passes_of(root.equations, root.unknowns)
    is_ignored, edges = passes.among(old.spiral.sunlit), edges_among(passes, _SHALLOW)
    if not len(edges):
        return newton(_with(old, (), edges), root.unknowns[: old.at_grazes.start])
    is_shallow = np.abs(passes.lights) < _FAIRLY_SHALLOW
    shallow, is_taken = passes.where(is_shallow), ~is_ignored[is_shallow]
    owners = nearest(shallow.sweeps, edges)
    groups = [shallow.where(owners == own) for own in range(len(edges))]
    pushes = np.zeros(len(edges))
    np.add.at(pushes, owners, pulls_of(shallow.lights, shallow.losses) * is_taken)
    np.add.at(pushes, nearest(np.array(old.spiral.grazes), edges), root.unknowns[old.at_grazes])
    shifts, wanted = best_shifts(groups, pushes, yielding.at(edges), _MOST_SHIFT)

    moved = [x._replace(lights=x.lights + shift) for x, shift in zip(groups, shifts, strict=True)]
    sweeps, holds = zip(*map(_hold_of, moved, wanted, yielding.at(edges).diagonal()), strict=True)
    is_dark = shallow.lights + shifts[owners] < 0
    # First the edges move, with the holds in place of the eclipses that are not taken meanwhile.
    stays = [(then.lights < 0) & is_taken[owners == own] for own, then in enumerate(moved)]
    pulls = [pulls_of(x.lights, x.losses) @ own for x, own in zip(groups, stays, strict=True)]
    lacking = [pulls_of(x.lights, x.losses) @ ~own for x, own in zip(moved, stays, strict=True)]
    deep = passes.sweeps[is_ignored & ~is_shallow & (passes.lights < 0)]
    dimmed = tuple(sorted([*shallow.sweeps[is_dark & ~is_taken], *deep]))
    final = _with(
        tethered(old, old.tethers, root.unknowns),
        tuple(shallow.sweeps[~is_dark & (shallow.lights + shifts[owners] < _SHALLOW)].tolist()),
        np.array(sweeps),
        holds,
    )

    def path(share: float) -> Equations:
        spiral = replace(final.spiral, dimmed=dimmed * (share < 1), dimness=share)
        aided = (
            x._replace(push=x.push + (1 - share) * y) for x, y in zip(holds, lacking, strict=True)
        )
        return replace(final, spiral=spiral, holds=tuple(aided))

    found = _solved(path(0.0), np.append(root.unknowns[: old.at_grazes.start], pushes - pulls))
    if not (found and dimmed):
        return found
    slope = np.append(np.zeros(old.at_grazes.start), np.negative(lacking))
    return followed(path, found.unknowns, 0.3, 2 * _ROUNDS, slope)


def _hold_of(group: Passes, push: float, give: float) -> tuple[float, Hold]:
    """On its nearest pass, firmly enough to outweigh how the pulls grow towards the edge."""
    own, pulls = np.abs(group.lights).argmin(), pulls_of(group.lights, group.losses)
    growth = float(np.sum(pulls[pulls > 0] / -group.lights[pulls > 0]) / 2)
    contact = push - pulls.sum() if group.lights[own] == 0 else 0.0
    return group.sweeps[own], Hold(
        contact, group.lights[own], _FIRMNESS * growth * (give * growth > _HARMLESS)
    )


def _solved(equations: Equations, guess: Floats, accuracy: float = ROUGH) -> Root | None:
    return newton(equations, guess, accuracy, _JACOBIANS) or dragged(equations, guess, 0.3, _ROUNDS)


def _let_go(held: Root) -> Root | None:
    """With a graze in place of each hold that is on a sunlit pass."""
    old = held.equations
    is_kept = np.array([each.light >= 0 for each in old.holds], bool)
    pushes = held.unknowns[old.at_grazes][is_kept]
    equations = _with(old, old.spiral.sunlit, np.array(old.spiral.grazes)[is_kept])
    guess = np.append(held.unknowns[: old.at_grazes.start], pushes)
    return newton(equations, guess, ROUGH, _JACOBIANS)


def in_place(root: Root, accuracy: float) -> Root | None:
    """With each graze where the path is nearest. None if it meets an eclipse that it ignores."""
    found: Root | None = root
    for _ in range(_ROUNDS if root.equations.spiral.sunlit else 0):
        if found is None:
            return None
        spiral = found.equations.spiral
        passes = passes_of(found.equations, found.unknowns, accuracy)
        if len(grazes := passes.sweeps[passes.among(spiral.grazes)]) != len(spiral.grazes):
            return None
        if np.abs(grazes - spiral.grazes).max(initial=0) < _IN_PLACE:
            return None if (passes.lights[passes.among(spiral.sunlit)] < 0).any() else found
        found = _solved(_with(found.equations, spiral.sunlit, grazes), found.unknowns, accuracy)
    return None if root.equations.spiral.sunlit else root
