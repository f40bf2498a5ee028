"""The action of the last node's time: its price, and a penalty on passing its bounds."""

import math
from typing import Any, NamedTuple

from costates.jit import internal
from indirect.transfers.collocation.blocks import TIME


class Ending(NamedTuple):
    """The cost of a unit of time, its bounds, and the penalty's second derivative beyond them."""

    price: float = 0.0
    low: float = 0.0
    high: float = math.inf
    stiffness: float = 0.0


@internal
def _overrun(ending: Ending, time: float) -> float:
    return time - min(max(time, ending.low), ending.high)


@internal
def ending_action(ending: Ending, time: float) -> float:
    """What it costs to end at this time."""
    return ending.price * time + 0.5 * ending.stiffness * _overrun(ending, time) ** 2


@internal
def add_ending(ending: Ending, time: float, node: Any) -> None:
    """Add the gradient and Hessian of that to the last node."""
    node.gradient[TIME] += ending.price + ending.stiffness * _overrun(ending, time)
    if not ending.low < time < ending.high:
        node.own[TIME, TIME] += ending.stiffness
