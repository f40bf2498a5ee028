"""What solving a leg gives."""

from dataclasses import dataclass, field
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

    def summary(self) -> dict[str, Any]:
        """Everything but the trajectory, as plain data."""
        plain = {name: value for name, value in vars(self).items() if name != "trajectory"}
        return plain | {"status": self.status.value, "switch_days": list(self.switch_days)}
