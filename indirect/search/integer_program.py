"""scipy's integer programming, kept off standard output."""

import ctypes
import os
from typing import Any

from scipy.optimize import OptimizeResult, milp

_STDOUT = 1


def quiet_milp(costs: Any, **options: Any) -> OptimizeResult:
    """Like `scipy.optimize.milp`, whose HiGHS prints debugging lines whatever it is told."""
    flush = ctypes.CDLL(None).fflush
    flush(None)
    saved, nowhere = os.dup(_STDOUT), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, _STDOUT)
        return milp(costs, **options)
    finally:
        flush(None)
        os.dup2(saved, _STDOUT)
        os.close(saved)
        os.close(nowhere)
