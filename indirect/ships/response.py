"""How an optimised ship's objective responds to its itinerary, from costates and multipliers."""

import copy

import numpy as np

from costates.layout import MASS
from indirect.legs.extremal import Extremal
from indirect.ships.conditions import Conditions
from indirect.ships.multipoint import Iterate
from indirect.shooting.types import Floats


def objective_change(
    solved: Conditions, iterate: Iterate, sides: list[tuple[Conditions, Floats]]
) -> float:
    """The change between two problems, with their unknowns, close on either side of a solved one.

    By the envelope theorem it is that of the Lagrangian with the optimum held still.
    """
    flown, chain = iterate.flown, solved.chain
    before, after = (each.chain.problems(x, each.chain.body_states(x)) for each, x in sides)
    before["departure"]["state"][:, MASS] = after["departure"]["state"][:, MASS] = flown.masses
    costs = np.zeros(len(flown.shots))
    for leg, shot in enumerate(flown.shots):
        if shot is not None:
            costs[leg] = Extremal(shot).cost_change(before[leg], after[leg])
    first, last = (each.chain.jumps[0] + each.chain.jumps[1] @ x for each, x in sides)
    gains = flown.slopes.weights * ((last - first)[chain.origins] * flown.slopes.kept - costs)
    final_gains = np.array([gains[legs].sum() for legs in chain.legs_of])

    multipliers, change = iterate.multipliers(solved), 0.0
    for (conditions, values), sense in zip(sides, (-1, 1), strict=True):
        moved = copy.copy(flown)
        moved.values, moved.final_masses = values, flown.final_masses + sense * final_gains / 2
        lagrangian = conditions.loss(moved) - float(multipliers @ conditions.slacks(moved))
        change -= sense * lagrangian * conditions.score_unit
    return float(change)
