"""How a spiral's least cost responds to its problem, from the costates."""

from dataclasses import replace

from indirect.spirals.problem import Spiral
from indirect.spirals.roots import ACCURACY, Root, step_tolerance
from indirect.spirals.slots import STATES


def cost_nearby(root: Root, spiral: Spiral) -> float:
    """The least cost of a slightly different problem, to first order.

    The same costates are flown there, and the final ones price what they then miss by.
    """
    equations = replace(root.equations, spiral=spiral)
    found = equations.at(
        root.unknowns, step_tolerance(root.equations, ACCURACY), with_jacobian=False
    )
    assert found is not None
    missed = equations.arrival_normal(root.last) @ found.defects[:STATES]
    pushed = root.unknowns[equations.at_grazes] @ found.defects[equations.at_grazes] / spiral.thrust
    return equations.cost(found.last) + float(missed - pushed)
