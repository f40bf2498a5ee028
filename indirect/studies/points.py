"""What a study varies, and what it finds."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from indirect.errors import InputError
from indirect.legs.result import Status

_MOST_POINTS = 10_000


@dataclass(frozen=True)
class Axis:
    """A parameter to vary, in the unit that its name states.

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
        if not (math.isfinite(self.stop) and math.isfinite(self.start or 0.0)):
            raise InputError(f"the range of {self.parameter} is not finite", "give two numbers")
        if self.points % 1 or not 2 <= self.points <= _MOST_POINTS:
            raise InputError(
                f"points is {self.points}", f"give a whole number, 2 to {_MOST_POINTS}"
            )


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
