"""Coast from a node to the middle of its link, by one step of Runge and Kutta's classical method.

Near a point mass the midpoint rule errs by more than an engine can do, and a mesh would learn to
fly on that error. There a link is two such coasts, with all its thrust between them.
"""

from costates.jit import internal
from costates.lanes import call, load, store
from costates.layout import SLOTS
from indirect.arrays import Floats
from indirect.shooting.ends import clear_bundle, entry
from indirect.shooting.flow_state import Flow
from indirect.shooting.stepper import copy_bundle, rows_in_use

_REACHES, _WEIGHTS = (0.5, 0.5, 1.0, 0.0), (1 / 6, 1 / 3, 1 / 3, 1 / 6)


@internal
def coast_from(flow: Flow, state: Floats, duration: float, result: Floats, tangent: bool) -> None:
    """Fill the bundle `result`. With `tangent`, it holds the derivatives by the state."""
    start, point, rates = flow.rates[0], flow.rates[1], flow.rates[2]
    clear_bundle(start)
    store(start, 0, load(state, 0))
    for slot in range(SLOTS):
        start[entry(slot, slot)] = 1.0
    copy_bundle(result, start, tangent)
    copy_bundle(point, start, tangent)
    for stage in range(len(_WEIGHTS)):
        call(flow.coast, point, flow.parameters, rates, tangent)
        for row in range(rows_in_use(tangent)):
            change = duration * load(rates, row)
            store(result, row, load(result, row) + _WEIGHTS[stage] * change)
            store(point, row, load(start, row) + _REACHES[stage] * change)
