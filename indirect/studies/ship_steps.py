"""Predict a ship's next solution along its family, from the secant through the last two.

A tangent holds the change of the unknowns, of the multipliers and of the score, and last the
parameter's share. Its length counts the unknowns and the parameter alone.
"""

import copy
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from indirect.arrays import Floats
from indirect.missions.flight import Flight
from indirect.missions.multipoint import Iterate
from indirect.missions.program import NonlinearProgram
from indirect.studies.family import Course, Member

# By trial. Lengths are shares of the sweep, which this many typical changes of an unknown equal.
_WHOLE_WAY, _STRAYED, _JUMPED = 5.0, 0.01, 2e-3  # the last is in units of the loss
_SHARE = -1  # its place in a tangent


class OptimisedShip(NamedTuple):
    """The solution of a member of a family of ships."""

    flight: Flight
    program: NonlinearProgram
    iterate: Iterate
    held: int | None = None  # the unknown that was stepped in place of the parameter
    is_local_minimum: bool = True  # of the loss

    @property
    def vector(self) -> Floats:
        """All that varies smoothly along a family."""
        solved, estimates = self.iterate.solved, self.iterate.penalty.estimates
        loss = (
            self.program.loss(solved)
            * self.program.score_unit
            / self.program.variables.mass_unit_kg
        )
        return np.concatenate([solved.values, solved.costates.ravel(), estimates, [loss]])

    @property
    def pull(self) -> float:
        """The Lagrangian's derivative by the unknown that is held."""
        multipliers = self.iterate.multipliers(self.program)
        slopes = self.program.derivatives(self.iterate.solved, multipliers)
        pulls = (slopes.gradient - multipliers @ slopes.jacobian) * self.program.variables.typical
        return float(pulls[self.held])


def predicted(member: Member, length: float) -> tuple[Floats, Iterate]:
    """The unknowns, and an iterate with the multipliers, so far along the tangent."""
    old, guess = member.solution.iterate, member.solution.vector
    if member.tangent is not None:
        guess = guess + length * member.tangent[:_SHARE]
    solved = copy.copy(old.solved)
    cuts = np.cumsum([solved.values.size, solved.costates.size, old.penalty.estimates.size])
    unknowns, of_ends, of_limits, _ = np.split(guess, cuts)
    solved.soft_ends = replace(solved.soft_ends, multipliers=of_ends.reshape(solved.costates.shape))
    penalty = replace(old.penalty, estimates=np.maximum(of_limits, 0))
    return unknowns, replace(old, solved=solved, penalty=penalty)


def in_lengths(member: Member, change: Floats) -> Floats:
    """The unknowns' part of a change, as shares of the sweep."""
    typical = member.solution.program.variables.typical
    return change[: len(typical)] / typical / _WHOLE_WAY


def with_secant(member: Member, last: Member, course: Course) -> Member:
    """The way from the last solution stands in for the tangent."""
    change, share = member.solution.vector - last.solution.vector, _share(member, last, course)
    length = math.hypot(share, *in_lengths(member, change))
    return replace(member, tangent=np.append(change, share) / length)


def has_strayed(member: Member, last: Member, course: Course) -> bool:
    """Whether it is so far from its prediction that it has left the family."""
    if last.tangent is None:
        return False
    foreseen = last.tangent[:_SHARE] * _share(member, last, course) / last.tangent[_SHARE]
    error = member.solution.vector - last.solution.vector - foreseen
    missed, moved = (np.linalg.norm(in_lengths(last, each)) for each in (error, foreseen))
    return bool(missed > moved + _STRAYED or abs(error[-1]) > abs(foreseen[-1]) + _JUMPED)


def _share(member: Member, last: Member, course: Course) -> float:
    return (member.values[course.name] - last.values[course.name]) / abs(course.span)
