"""Solve one leg for an objective, or say honestly why not."""

from dataclasses import replace
from typing import Literal, get_args

from costates.stopwatch import Stopwatch
from indirect.astro.central_body import SUN, CentralBody
from indirect.errors import InputError
from indirect.legs.hop import solve_hop
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult
from indirect.legs.scaling import in_own_plane
from indirect.legs.search import LegSearch
from indirect.legs.trajectory import scale_behind, shot_of
from indirect.transfers.incumbent import checked_effort

Objective = Literal["fuel", "time", "time-to-orbit", "mass"]

_OBJECTIVES = get_args(Objective)
_MAX_SEGMENTS = 128  # the Jacobian is dense


def solve_leg(
    leg: Leg,
    objective: Objective = "fuel",
    *,
    segments: int = 2,
    guess: LegResult | None = None,
    effort: float = 1.0,
) -> LegResult:
    """Find the exact bang-bang optimum of a leg. It needs no guess.

    Args:
        leg: The transfer.
        objective: `fuel` spends the least propellant in `leg.tof_days`. `time` meets the body
            that coasts through `leg.arrival` soonest, and `time-to-orbit` reaches its orbit at any
            phase. `mass` finds the heaviest craft that can fly the leg.
        segments: Shooting segments for `fuel`. With 2, a long leg has one for each revolution.
        guess: An earlier result for the same objective. Its extremal is continued to this leg, and
            no other is looked for unless that fails or `effort` is above 1.
        effort: From 0.1 to 100. More tries more starts, and finishes more of the dearer extremals.
    """
    return solve_about(SUN, leg, objective, segments, guess, effort)


def solve_about(
    centre: CentralBody,
    leg: Leg,
    objective: Objective = "fuel",
    segments: int = 2,
    guess: LegResult | None = None,
    effort: float = 1.0,
) -> LegResult:
    """`solve_leg`, for a leg about any central body."""
    stopwatch = Stopwatch()
    is_usual = objective == "fuel" and segments == 2 and effort == 1 and guess is None
    if is_usual and leg.revolutions is None and (result := solve_hop(centre, leg, stopwatch)):
        return result
    effort = check_settings(objective, effort)
    if not 1 <= segments <= _MAX_SEGMENTS:
        raise InputError(f"segments is {segments}", f"give 1 to {_MAX_SEGMENTS}")
    if objective == "time-to-orbit" and leg.vinf_arrive_km_s > 0:
        raise InputError("an orbit is reached with no excess velocity", "set vinf_arrive_km_s to 0")
    search = LegSearch(leg, in_own_plane(leg, centre), objective, segments, effort)
    if guess is None:
        result = search.result()
    elif isinstance(guess, LegResult) and guess.trajectory:
        scale = scale_behind(guess.trajectory)._replace(mass_kg=leg.mass_kg)
        result = search.result_from(shot_of(guess.trajectory), scale)
    else:
        raise InputError("the guess has no trajectory", "give a LegResult that is ok, or None")
    return replace(result, solve_seconds=stopwatch.seconds)


def check_settings(objective: str, effort: float) -> float:
    """Raise `InputError` unless `solve_leg` can take these. Returns the effort as a number."""
    if objective not in _OBJECTIVES:
        raise InputError(f"the objective is {objective!r}", f"choose from {', '.join(_OBJECTIVES)}")
    return checked_effort(effort)
