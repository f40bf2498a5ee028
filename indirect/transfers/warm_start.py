"""Continue a solution to a nearby problem, where Newton's method alone cannot."""

from costates.layout import SMOOTHING
from indirect.shooting.follow import PATH_TOLERANCE
from indirect.shooting.problem import Problem, changed
from indirect.shooting.shot import Budget, Shot
from indirect.shooting.switch_times import from_burns
from indirect.status import Cause
from indirect.transfers.incumbent import Incumbent
from indirect.transfers.sharpening import HALF_WAY, TRY_BURNS_BELOW, sharpened

# By trial. Shares of the budget: the likelier that a way fails, the less it may spend.
_ON_A_PATH, _ON_NEWTON, _ON_SMOOTHING = 0.1, 0.2, 0.5
_RESMOOTHING, _RESMOOTHING_JACOBIANS = (0.01, 0.1), 25
_FAINT_SMOOTHING = 2e-5  # sharper switches cost too many steps to be worth following


def moved(shot: Shot, problem: Problem, budget: Budget) -> Shot | Cause:
    """Continue a solution to a nearby problem, smoothing if its arcs change too much.

    Where the switching function is too flat to place the arcs, the answer stays faintly smoothed.
    """
    is_exact = problem["parameters"][SMOOTHING] == 0
    if is_exact and shot.smoothing <= TRY_BURNS_BELOW:
        if exact := from_burns(shot, problem, budget.share(_ON_NEWTON)):
            return exact
        if shot.smoothing and (exact := _by_smoothing(shot, problem, budget.share(_ON_SMOOTHING))):
            return exact
    if (shot.smoothing == 0) == is_exact:
        near = shot.continued(problem, budget.share(_ON_A_PATH), stride=HALF_WAY)
        if near and (exact := near.solved(budget.share(_ON_NEWTON))):
            return exact
    for smoothing in _RESMOOTHING:
        blurred = shot.posed(changed(shot.problem, smoothing=smoothing))
        start = blurred.solved(budget, tolerance=PATH_TOLERANCE, jacobians=_RESMOOTHING_JACOBIANS)
        if start and (found := _by_smoothing(start, problem, budget)):
            return found
    return Cause.PATH_STALLED


def _by_smoothing(shot: Shot, problem: Problem, budget: Budget) -> Shot | Cause:
    there = shot.continued(changed(problem, smoothing=shot.smoothing), budget.share(_ON_SMOOTHING))
    return there and sharpened(there, problem, Incumbent(budget), settle_for=_FAINT_SMOOTHING)
