"""A two-point boundary-value problem as one record of floats, so that two can be blended."""

from typing import Any

import numpy as np

from costates.layout import COST_WEIGHT, PARAMETERS, SLOTS, SMOOTHING

END_CONDITIONS = np.dtype(
    [
        ("state", float, SLOTS),  # in the model's own coordinates; the mass is last
        ("is_free", float, SLOTS),  # 1 where the state is free, and so its costate is zero
        ("excess_speed", float),  # radius of the ball of free velocities; 0 for none
        ("coast", float),  # how long the engine must be off beside this end; not in `duration`
    ]
)

PROBLEM = np.dtype(
    [
        ("parameters", float, PARAMETERS),  # as the kernels take them, smoothing first
        ("duration", float),
        ("softness", float),  # the end is missed by this multiple of the final costates
        ("target_time", float),  # when a drifting target is at `arrival.state`; NaN if it is fixed
        ("departure", END_CONDITIONS),
        ("arrival", END_CONDITIONS),
    ]
)

NUMBERS = PROBLEM.itemsize // np.dtype(float).itemsize

# Compiled code reads a record's fields as attributes, and Python reads them by key.
Problem = Any
EndConditions = Any

# A problem of least cost has all its data given. One at the edge of what can be reached has zero
# cost weight and costates of unit length, and leaves one datum to be found. The last goal is the
# least cost at the best duration.
LEAST_COST, FIND_DURATION, FIND_MASS, FIND_SOFTNESS, FREE_DURATION = range(5)

_SETTINGS = {"smoothing": SMOOTHING, "cost_weight": COST_WEIGHT}


def copied(problem: Problem) -> Problem:
    """A copy, made ten times faster than a record's own."""
    return np.frombuffer(bytearray(problem.tobytes()), PROBLEM)[0]


def changed(problem: Problem, **changes: float) -> Problem:
    """A copy with another `smoothing`, `cost_weight`, or value of a scalar field."""
    problem = copied(problem)
    for name, value in changes.items():
        if name in _SETTINGS:
            problem["parameters"][_SETTINGS[name]] = value
        else:
            problem[name] = value
    return problem


def blended(first: Problem, last: Problem, share: float) -> Problem:
    """The problem `share` of the way from one to another."""
    start, end = flattened(first), flattened(last)
    return unflattened(end - (1.0 - share) * (end - start))


def flattened(problem: Problem) -> np.ndarray:
    """A problem as a flat vector."""
    return np.frombuffer(problem.tobytes())


def unflattened(numbers: np.ndarray) -> Problem:
    """The problem that shares memory with a flat vector."""
    return numbers.view(PROBLEM)[0]
