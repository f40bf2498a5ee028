"""How an optimised ship's objective responds to its itinerary, from costates and multipliers."""

import copy

import numpy as np

from costates.layout import COST_WEIGHT, MASS
from indirect.arrays import Floats
from indirect.missions.multipoint import Iterate
from indirect.missions.program import NonlinearProgram
from indirect.transfers.extremal import Extremal


def objective_change(
    program: NonlinearProgram, iterate: Iterate, sides: list[tuple[NonlinearProgram, Floats]]
) -> float:
    """The change between two problems, with their unknowns, close on either side of a solved one.

    By the envelope theorem it is that of the Lagrangian with the optimum held still.
    """
    solved, posed = iterate.solved, program.posed
    before, after = (each.posed.problems(x) for each, x in sides)
    before["departure"]["state"][:, MASS] = after["departure"]["state"][:, MASS] = solved.masses
    before["parameters"][:, COST_WEIGHT] = after["parameters"][:, COST_WEIGHT] = posed.senses
    costs = np.zeros(len(solved.shots))
    for leg, shot in enumerate(solved.shots):
        if shot is not None:
            costs[leg] = posed.senses[leg] * Extremal(shot).cost_change(before[leg], after[leg])
    first, last = (each.posed.jumps[0] + each.posed.jumps[1] @ x for each, x in sides)
    gains = solved.slopes.weights * ((last - first)[posed.origins] * solved.slopes.kept - costs)
    final_gains = np.array([gains[legs].sum() for legs in posed.legs_of])

    multipliers, change = iterate.multipliers(program), 0.0
    for (side, values), sense in zip(sides, (-1, 1), strict=True):
        moved = copy.copy(solved)
        moved.values, moved.final_masses = values, solved.final_masses + sense * final_gains / 2
        lagrangian = side.loss(moved) - float(multipliers @ side.slacks(moved))
        change -= sense * lagrangian * side.score_unit
    return float(change)
