"""What the verifier reports."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass

import numpy as np


@dataclass(frozen=True)
class Finding:
    """Something wrong at a line of the solution file; `rule` is a short, stable name for it."""

    line: int
    rule: str
    message: str


@dataclass(frozen=True)
class Miss:
    """How far two states are apart."""

    position_km: float = 0.0
    velocity_km_s: float = 0.0
    mass_kg: float = 0.0


@dataclass(frozen=True)
class Verdict:
    """The outcome of verifying a solution file.

    Attributes:
        ships: The number of ships.
        asteroids: The number of asteroids whose resources reach Earth, or GTOC11's ring.
        mined_kg: The mass that does. It counts in the contest only if `valid`.
        score: For GTOC12, that mass weighted by any bonus table. For GTOC11, J.
        violations: Every broken rule, in the order of the file.
        warnings: What breaks no rule but would stop the organisers' program.
        largest_miss: The largest distance of the replay from an event, in each quantity.
    """

    ships: int
    asteroids: int
    mined_kg: float
    score: float
    violations: tuple[Finding, ...]
    warnings: tuple[Finding, ...]
    largest_miss: Miss

    @property
    def valid(self) -> bool:
        """Whether the solution obeys every rule."""
        return not self.violations


def by_line(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Findings in the order of the file."""
    return tuple(sorted(findings, key=lambda finding: finding.line))


def largest(misses: Iterable[Miss]) -> Miss:
    """The largest miss in each quantity."""
    return Miss(*np.max([astuple(miss) for miss in (Miss(), *misses)], axis=0).tolist())
