"""What solving a leg gives."""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any

from indirect.legs.trajectory import Trajectory


class Status(StrEnum):
    """The verdict on a problem. Each member equals its text."""

    OK = "ok"
    """An exact solution, with its residual within tolerance."""
    INFEASIBLE = "infeasible"
    """The craft cannot do it."""
    NOT_CONVERGED = "not-converged"
    """No solution was found, and none was ruled out."""
    INVALID = "invalid"
    """A row of a table, or a sequence of a campaign, that is bad input."""


@dataclass(frozen=True)
class LegResult:
    """A leg's verdict. Figures that it does not have are None.

    Attributes:
        reason: Why the status is not ok, and what to try.
        strategy: The rung of the ladder that found the solution.
        switch_days: When the engine goes on or off, counted from departure.
        min_tof_days: For a leg that is too short, the least time in which the craft can meet the
            body that coasts through the arrival state.
        residual: The largest mismatch of the shooting equations, in scaled units.
        solve_seconds: Time in the solver, without loading or compiling its kernels.
    """

    name: str
    status: Status
    reason: str = ""
    strategy: str | None = None
    tof_days: float | None = None
    initial_mass_kg: float | None = None
    final_mass_kg: float | None = None
    propellant_kg: float | None = None
    switch_days: tuple[float, ...] = ()
    min_tof_days: float | None = None
    residual: float | None = None
    solve_seconds: float = 0.0
    trajectory: Trajectory | None = field(default=None, repr=False, compare=False)

    @property
    def costates(self) -> tuple[float, ...]:
        """The seven initial costates, as in `Samples.costates`; none without a solution."""
        return self.trajectory._initial_costates if self.trajectory else ()

    def summary(self) -> dict[str, Any]:
        """Everything but the trajectory, as plain data."""
        plain = {key: getattr(self, key) for key in SUMMARY_KEYS}
        lists = {key: list(plain[key]) for key in ("switch_days", "costates")}
        return plain | lists | {"status": self.status.value}


SUMMARY_KEYS = (*(each.name for each in fields(LegResult) if each.repr), "costates")
