"""Newton's method on the multipoint conditions of whole ships.

Each leg's shooting unknowns are eliminated, which leaves the epochs, launch masses and flyby
velocities. The derivatives of the Lagrangian by these are the Hamiltonian conditions, the
continuity of the mass costate, and the jump conditions at flybys. Newton steps on them are damped
so that the score rises, which keeps them from saddles. Legs' ends and inequalities are springs
whose anchors move until nothing is missed or violated: the method of multipliers.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from costates.layout import CARTESIAN
from indirect.legs.revolutions import likely_sweep
from indirect.ships.chain import Chain
from indirect.ships.conditions import Conditions
from indirect.ships.descent import Merit, descend
from indirect.ships.flown import Flown, LegFailedError, Springs
from indirect.ships.penalty import Penalty
from indirect.shooting.shot import TOLERANCE
from indirect.shooting.types import Floats

_SLOPE_AN_ERROR = 100.0  # the slope of the merit that is allowed, for each unit of accuracy
_FIRST_SOFTNESS, _LEAST_SOFTNESS = 3e-3, 1e-8
# A flyby's legs often coast. Stiff ends would then hold the steps to a thin, curved valley.
_FLYBY_SOFTNESS, _FLYBY_PROGRESS, _FLYBY_STIFFENING = 0.03, 0.3, 3.0
_FIRST_SMOOTHING, _SHARPENING, _LEAST_SMOOTHING = 0.05, 5.0, 1e-4
_FIRST_PENALTY, _LEAST_PENALTY = 0.1, 1e-5
_FIRST_PRICE = 0.15  # of propellant, in score
_BOUNTY_ENDS, _SCARCE, _DEAREST_MISS = 4e-6, 0.01, 0.3
_RESTART_SOFTNESS, _RESTART_SMOOTHING, _RESTART_PRICE = 4e-4, 0.01, 3e-3  # as after a round or two
_ROUNDS = 30
_NEGLIGIBLE_MISS = 3e-7
_STALLED_ROUNDS = 3


class Verdict(Enum):
    """How an optimisation ended."""

    SOLVED = auto()
    BLOCKED = auto()
    """Misses or violations no longer shrink, so nothing feasible is near."""
    OUTSCORED = auto()
    LOST = auto()


@dataclass(frozen=True)
class Iterate:
    """The state of an optimisation, from which it can go on.

    Attributes:
        bounty: A price on spare propellant, high while misses are large. Without it, a ship with
            propellant to spare would wander far on its springs.
    """

    flown: Flown
    penalty: Penalty
    bounty: float
    damping: float = 1e-3
    stationarity: float = np.inf

    def multipliers(self, conditions: Conditions) -> Floats:
        """The force on each slack, with the bounty."""
        forces = self.penalty.multipliers(conditions.slacks(self.flown))
        forces[conditions.spares] += self.bounty
        return forces

    @property
    def is_eased(self) -> bool:
        """Whether a bounty or smoothing still changes the problem."""
        return bool(self.bounty > 30 * _BOUNTY_ENDS or self.flown.springs.smoothing.any())


def first_iterate(conditions: Conditions, values: Floats, *, is_rough: bool = True) -> Iterate:
    """Solve the legs with no guess, on springs soft enough that no miss costs most of the mass.

    A start that is not rough can be flown as it is, and so needs little bounty.
    """
    chain, estimates = conditions.chain, np.zeros(conditions.count)
    softness = np.where(chain.meets_flyby, _FLYBY_SOFTNESS, _FIRST_SOFTNESS)
    springs = Springs(
        softness,
        _FIRST_SMOOTHING * _is_delicate(chain, values),
        np.zeros((len(softness), CARTESIAN)),
        1e-7,
    )
    bounty = (_FIRST_PRICE if is_rough else _RESTART_PRICE) if conditions.least_bounty else 0.0
    while True:
        try:
            flown = Flown(chain, values, springs, None)
            too_stiff = (flown.charges > _DEAREST_MISS) & (softness < 1)
            if not too_stiff.any():
                return Iterate(flown, Penalty(estimates, _FIRST_PENALTY), bounty)
            softness[too_stiff] *= 8
        except LegFailedError as failure:
            if softness[failure.leg] > 1:
                raise
            softness[failure.leg] *= 8


def resumed(conditions: Conditions, values: Floats, near: Iterate) -> Iterate:
    """Start from the solution for a slightly different itinerary with the same stops."""
    return replace(near, flown=Flown(conditions.chain, values, near.flown.springs, near.flown))


def relaxed(conditions: Conditions, lost: Iterate) -> Iterate:
    """Go on from where an optimisation was lost, on soft springs again.

    Stiff ones allow only short steps, so they stall a ship that still has far to go.
    """
    flown, chain = lost.flown, conditions.chain
    softness = np.maximum(flown.springs.softness, _RESTART_SOFTNESS)
    smoothing = _RESTART_SMOOTHING * _is_delicate(chain, flown.values)
    springs = Springs(softness, smoothing, np.zeros_like(flown.costates), 1e-7)
    penalty = Penalty(lost.penalty.estimates, _FIRST_PENALTY)
    bounty = min(lost.bounty, _RESTART_PRICE)
    return Iterate(Flown(chain, flown.values, springs, None), penalty, bounty)


def _is_delicate(chain: Chain, values: Floats) -> np.ndarray:
    """Which legs tend to have shallow burns that come and go, and so start smoothed."""
    states, flags = chain.body_states(values), []
    for origin, duration in zip(chain.origins, chain.durations(values), strict=True):
        kinds = {stop.kind for stop in chain.stops[origin : origin + 2]}
        sweep = likely_sweep(states[origin], states[origin + 1], duration)
        flags.append(sweep > (np.pi if len(kinds) == 1 else 2 * np.pi))
    return (np.array(flags) | chain.meets_flyby) & ~np.array(chain.is_stay)


def infeasibility(conditions: Conditions, iterate: Iterate) -> tuple[float, float]:
    """The largest miss of a leg, and the largest breach of feasibility or complementarity."""
    slacks, penalty = conditions.slacks(iterate.flown), iterate.penalty
    breach = np.minimum(slacks, penalty.softness * penalty.estimates)
    return float(iterate.flown.misses.max()), float(np.abs(breach).max())


def optimise(
    conditions: Conditions, iterate: Iterate, accuracy: float = TOLERANCE, to_beat: float = -np.inf
) -> tuple[Iterate, Verdict]:
    """Go from `iterate` to a solution whose misses and breaches are within `accuracy`.

    It gives up once the score plainly cannot reach `to_beat`.
    """
    last, stalled, is_blocked = (np.inf, np.inf), 0, False
    is_resumed = iterate.stationarity < np.inf
    misses, enough = None, 1e-17 if is_resumed else 1e-6
    flat = _SLOPE_AN_ERROR * accuracy if is_resumed else accuracy
    for _ in range(_ROUNDS):
        try:
            iterate = _descend(conditions, iterate, min(enough, max(last) ** 2 / 100), flat)
            errors = infeasibility(conditions, iterate)
            is_stationary = iterate.stationarity <= _SLOPE_AN_ERROR * accuracy
            if max(errors) <= accuracy / 3 and is_stationary and not iterate.is_eased:
                return iterate, Verdict.SOLVED
            if _best_possible(conditions, iterate) < to_beat:
                return iterate, Verdict.OUTSCORED
            stalled = (
                stalled + 1
                if max(errors)
                > max(0.7 * max(last), 1e-4 if iterate.is_eased else _NEGLIGIBLE_MISS)
                else 0
            )
            # A stall shows that nothing feasible is near only if the merit was really minimised.
            is_blocked = is_blocked or (stalled > 0 and _is_minimum(conditions, iterate))
            is_blocked = is_blocked and stalled > 0
            if stalled == _STALLED_ROUNDS:
                break
            stiffening = _stiffening(iterate, misses, accuracy)
            slow = errors[1] > max(0.02 * last[1], accuracy / 3) or last[1] == np.inf
            last, misses = errors, iterate.flown.misses
            iterate = _tighten(conditions, iterate, stiffening, slow)
        except LegFailedError:
            break
    return iterate, Verdict.BLOCKED if is_blocked and stalled > 1 else Verdict.LOST


def _best_possible(conditions: Conditions, iterate: Iterate) -> float:
    """Springs relax the problem, so a minimum of the merit bounds the score nearby."""
    penalty = iterate.penalty
    preload = 0.5 * penalty.softness * float(penalty.estimates @ penalty.estimates)
    merit = Merit(conditions, penalty, iterate.bounty)(iterate.flown)
    return (preload - merit) * conditions.score_unit


def _is_minimum(conditions: Conditions, iterate: Iterate) -> bool:
    forces = iterate.penalty.multipliers(conditions.slacks(iterate.flown))
    return bool(iterate.stationarity < 1e-2 * forces.max())


def _stiffening(iterate: Iterate, before: Floats | None, accuracy: float) -> Floats:
    """By how much to stiffen each leg's end, given its miss in the round before."""
    misses, meets_flyby = iterate.flown.misses, iterate.flown.chain.meets_flyby
    if before is None:
        return np.where(meets_flyby, 1.0, 8.0)
    enough = 1e-5 if iterate.is_eased else accuracy / 3
    plain = 8.0 if misses[~meets_flyby].max(initial=0) > max(0.02 * before.max(), enough) else 1.0
    is_slow = misses > max(_FLYBY_PROGRESS * before.max(), enough)
    return np.where(meets_flyby, np.where(is_slow, _FLYBY_STIFFENING, 1.0), plain)


def _tighten(conditions: Conditions, iterate: Iterate, ends: Floats, slacks: bool) -> Iterate:
    """Anchor the springs at their present forces, and stiffen `ends`, and `slacks` if told."""
    flown, penalty, miss = iterate.flown, iterate.penalty, float(iterate.flown.misses.max())
    room = conditions.slacks(flown)
    forces = penalty.multipliers(room)
    bounty = min(iterate.bounty, 30 * miss) if miss > _BOUNTY_ENDS else 0.0
    bounty = max(bounty, conditions.least_bounty)
    is_scarce = room[conditions.spares] < _SCARCE
    forces[conditions.spares] += (iterate.bounty - bounty) * is_scarce
    penalty = Penalty(forces, max(penalty.softness / (6 if slacks else 1), _LEAST_PENALTY))
    tolerance = float(np.clip(1e-3 * miss**1.5, TOLERANCE / 20, 1e-8))

    smoothing = flown.springs.smoothing / _SHARPENING
    smoothing[smoothing < _LEAST_SMOOTHING] = 0.0

    def stiffened(factor: Floats | float) -> Iterate:
        softness = np.maximum(flown.springs.softness / factor, _LEAST_SOFTNESS)
        springs = Springs(softness, smoothing, flown.costates, tolerance)
        return Iterate(
            Flown(flown.chain, flown.values, springs, flown), penalty, bounty, iterate.damping
        )

    with suppress(LegFailedError):
        return stiffened(ends)
    return stiffened(1)


def _descend(conditions: Conditions, iterate: Iterate, enough: float, flat: float) -> Iterate:
    merit = Merit(conditions, iterate.penalty, iterate.bounty)
    flown, damping, stationarity = descend(merit, iterate.flown, iterate.damping, enough, flat)
    return replace(iterate, flown=flown, damping=damping, stationarity=stationarity)
