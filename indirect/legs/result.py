"""What solving a leg gives."""

from dataclasses import dataclass, field, fields
from typing import Any

from indirect.legs.scaling import Scale
from indirect.legs.trajectory import Trajectory, initial_costates
from indirect.shooting.shot import Shot
from indirect.status import Status
from indirect.transfers.extremal import Extremal
from indirect.transfers.incumbent import Strategy


@dataclass(frozen=True)
class LegResult:
    """A leg's verdict. Figures that it does not have are None.

    Attributes:
        reason: Why the status is not ok, and what to try.
        strategy: How the solution was found.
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
        return initial_costates(self.trajectory) if self.trajectory else ()

    def summary(self) -> dict[str, Any]:
        """Everything but the trajectory, as plain data."""
        plain = {key: getattr(self, key) for key in SUMMARY_KEYS}
        lists = {key: list(plain[key]) for key in ("switch_days", "costates")}
        return plain | lists | {"status": self.status.value}


SUMMARY_KEYS = (*(each.name for each in fields(LegResult) if each.repr), "costates")


def solved_leg(
    name: str,
    shot: Shot,
    scale: Scale,
    strategy: Strategy,
    tof_days: float | None = None,
    seconds: float = 0.0,
) -> LegResult:
    """The result that an exact solution stands for. A stated `tof_days` is kept to the digit."""
    initial, final = shot.initial_mass * scale.mass_kg, shot.final_mass * scale.mass_kg
    days = scale.centre.time_days
    return LegResult(
        name,
        Status.OK,
        strategy=strategy.value,
        tof_days=tof_days or shot.duration * days,
        initial_mass_kg=initial,
        final_mass_kg=final,
        propellant_kg=initial - final,
        switch_days=tuple(time * days for time in shot.switch_times),
        residual=shot.residual,
        solve_seconds=seconds,
        trajectory=Trajectory(Extremal(shot), scale),
    )
