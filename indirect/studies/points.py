"""What a study varies, and what it finds."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from indirect.astro.arguments import as_days, as_number, plausible_mjd
from indirect.errors import InputError
from indirect.legs.result import Status

_MOST_POINTS = 10_000


@dataclass(frozen=True)
class Axis:
    """A parameter to vary, in the unit that its name states. An epoch may be a date.

    Attributes:
        start: By default, the value that the subject has.
        points: On a grid, how many values. Along one axis, the fewest steps.
    """

    parameter: str
    _: KW_ONLY
    stop: float
    start: float | None = None
    points: int = 30

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameter", str(self.parameter))  # it may be a sympy symbol
        object.__setattr__(self, "stop", self._number("stop"))
        object.__setattr__(self, "start", None if self.start is None else self._number("start"))
        if as_number(self.points, "points") % 1 or not 2 <= self.points <= _MOST_POINTS:
            raise InputError(
                f"points is {self.points}", f"give a whole number, 2 to {_MOST_POINTS}"
            )
        object.__setattr__(self, "points", int(self.points))

    def _number(self, end: str) -> float:
        value = getattr(self, end)
        if self.parameter.endswith("_mjd"):
            return plausible_mjd(value, end)
        value = (as_days if self.parameter.endswith("_days") else as_number)(value, end)
        if not math.isfinite(value):
            raise InputError(f"{end} is {value}", "give a finite number")
        return float(value)


@dataclass(frozen=True)
class Point:
    """One solve of a study.

    Attributes:
        values: Of the parameters, in the order of the axes.
        cost: What `Study.cost_name` names; None unless the status is ok.
        derivatives: Of the cost by each parameter, from the costates.
        burns: When each starts and ends, in what `Study.time_name` names.
        event: What happens to the family here, or why the status is not ok.
    """

    values: tuple[float, ...]
    status: Status
    cost: float | None = None
    derivatives: tuple[float, ...] = ()
    burns: tuple[tuple[float, float], ...] = ()
    event: str = ""
    _record: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
