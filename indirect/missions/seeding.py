"""Start the multipoint solver from legs that are nearly solved, so that it keeps their shapes."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import nnls

from costates.layout import CARTESIAN, COSTATE
from indirect.arrays import Floats
from indirect.legs.trajectory import guess_from_nodes
from indirect.missions.multipoint import Iterate
from indirect.missions.penalty import Penalty
from indirect.missions.program import NonlinearProgram
from indirect.missions.record import FlightRecord
from indirect.missions.solved_legs import SoftEnds, SolvedLegs
from indirect.shooting.sampling import ARRIVAL_POINT
from indirect.shooting.shot import TOLERANCE, Shot

# By trial, for legs that are exact: their ends' softness, the slacks', and a slack that is active.
_EXACT_SOFTNESS, _EXACT_PENALTY, _EXACT_ROOM = 1e-6, 1e-4, 1e-5


def seeded(
    program: NonlinearProgram,
    values: Floats,
    guesses: Sequence[Sequence[Shot]],
    softness: Floats | float = _EXACT_SOFTNESS,
    penalty: float = _EXACT_PENALTY,
    room: float = _EXACT_ROOM,
    spare_price: float = 0.0,
) -> Iterate:
    """An iterate from the first guess that works for each leg. Slacks below `room` are active."""
    finals = np.zeros((len(guesses), CARTESIAN))
    for leg, own in enumerate(guesses):
        if own:
            finals[leg] = own[0].end_points()[ARRIVAL_POINT, COSTATE:][:CARTESIAN]
    soft_ends = SoftEnds(np.full(len(finals), softness), np.zeros(len(finals)), finals, TOLERANCE)
    solved = SolvedLegs(program.posed, values, soft_ends, None, guesses)
    spare_price = max(spare_price, program.least_spare_price)
    estimates = _multipliers(program, solved, spare_price, room)
    return Iterate(solved, Penalty(estimates, penalty), spare_price)


def from_record(
    program: NonlinearProgram, values: Floats, record: FlightRecord, senses: Sequence[float] = ()
) -> Iterate:
    """The iterate of a recorded optimum, whose unknowns are `values`."""
    if senses:
        program.posed.senses = np.reshape(senses, len(record.legs)).astype(float)
    posed, scale = program.posed, program.variables.itinerary.scale
    guesses = [
        [] if is_stay else [guess_from_nodes(problem, scale, *leg.arrays())]
        for problem, leg, is_stay in zip(
            posed.problems(values), record.legs, posed.is_stay, strict=True
        )
    ]
    return seeded(program, values, guesses)


def _multipliers(
    program: NonlinearProgram, solved: SolvedLegs, spare_price: float, room: float
) -> Floats:
    """Those that leave the Lagrangian the least slope."""
    estimates, variables = np.zeros(program.count), program.variables
    slopes = program.derivatives(solved, estimates)
    gradient = slopes.gradient - spare_price * slopes.jacobian[program.spares].sum(axis=0)
    weights, is_active = variables.typical * variables.is_free, program.slacks(solved) < room
    if is_active.any():
        estimates[is_active] = nnls((slopes.jacobian[is_active] * weights).T, gradient * weights)[0]
    return estimates
