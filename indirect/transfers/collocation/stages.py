"""The steps by which a mesh is carried from a soft, smooth problem to the exact one."""

import math
from collections.abc import Callable
from typing import NamedTuple

from indirect.shooting.shot import Budget, Shot
from indirect.status import Cause
from indirect.transfers.collocation.handover import by_burns, by_smoothing, downhill
from indirect.transfers.collocation.mesh import Mesh


class Stage(NamedTuple):
    """One relaxation of a mesh, after a refinement to `mesh_error` if that is finite.

    A family that trails the best at this stage by more than `catching_up` of the cost is dropped.
    """

    smoothing: float
    softness: float
    mesh_error: float
    catching_up: float
    handovers: tuple[Callable[[Mesh, Budget], Shot | Cause], ...] = ()


# By trial. No family was seen to make up half as much as `catching_up`.
STAGES = (
    Stage(0.3, 0.3, math.inf, 0.3),
    Stage(0.2, 0.06, 1e-2, 0.08),
    Stage(0.07, 0.1, math.inf, 0.02),
    Stage(0.02, 0.1, 2e-3, 0.01),
    Stage(0.01, 0.06, math.inf, 0.005, (by_burns,)),
    Stage(0.005, 0.1, 5e-4, 0.005, (by_burns, by_smoothing)),
    Stage(0.002, 0.06, math.inf, 0.002, (by_burns,)),
    Stage(0.001, 0.1, 2e-4, 0.002, (by_burns, by_smoothing)),
    Stage(4e-4, 0.06, math.inf, 0.002, (by_burns,)),
    Stage(1e-4, 0.06, math.inf, 0.002, (by_burns,)),
)
# Beside point masses the links have no estimates of their costates, and so must grow stiff.
PASSING_STAGES = (
    Stage(0.3, 0.03, math.inf, 0.3),
    Stage(0.2, 0.02, 1e-2, 0.15),
    Stage(0.07, 0.007, 1e-2, 0.05),
    Stage(0.02, 0.002, 2e-3, 0.02, (downhill,)),
    Stage(0.02, 0.002, 5e-4, 0.01, (downhill, by_burns)),
    Stage(0.007, 7e-4, 5e-4, 0.01, (downhill, by_burns)),
    Stage(0.002, 2e-4, 2e-4, 0.005, (by_burns, downhill)),
    Stage(4e-4, 1e-4, math.inf, 0.002, (by_burns,)),
    Stage(1e-4, 1e-4, math.inf, 0.002, (by_burns,)),
)
