"""Let the nodes of a timed mesh slide, so that they follow a close pass by a point mass.

Each link pays for the amount by which its length, in radians of the local motion, differs from its
own at the start. That is Sundman's change of time, imposed softly. It pays too for growing long,
or for diving at a mass, where a path would fly on the error of its coasts.
"""

import math

import numpy as np

from costates.jit import compiled, internal
from costates.lanes import load, store
from costates.layout import SLOTS, SPACE
from indirect.arrays import Floats
from indirect.transfers.collocation.blocks import LEFT, RIGHT, TIME, add_square, clear
from indirect.transfers.collocation.links import Link

MASSES = np.dtype([("centre", float, SPACE), ("axes", int), ("mu", float), ("closest", float)])
NO_MASSES = np.empty(0, MASSES)
Masses = np.ndarray

_FAR_FIELD = 1.0  # the squared frequency away from every mass
_LONGEST, _WALL = math.log(0.4), 40.0  # by trial
_SAMPLES = (0.0, 0.5, 1.0)  # of a chord: neither a node nor the middle may hide beside a mass


@internal
def _tide(left: Floats, right: Floats, share: float, masses: Masses, slopes: Floats) -> float:
    """The masses' squared frequency some way along a chord. Adds its derivatives to `slopes`."""
    total = 0.0
    for index in range(len(masses)):
        mass, squared = masses[index], 0.0
        for axis in range(mass.axes):
            squared += (left[axis] + share * (right[axis] - left[axis]) - mass.centre[axis]) ** 2
        tide = mass.mu / (squared * math.sqrt(squared))
        total += tide
        for axis in range(mass.axes):
            offset = left[axis] + share * (right[axis] - left[axis]) - mass.centre[axis]
            slopes[LEFT, axis] -= 3.0 * (1.0 - share) * tide * offset / squared
            slopes[RIGHT, axis] -= 3.0 * share * tide * offset / squared
    return total


@internal
def _log_length(left: Floats, right: Floats, masses: Masses, slopes: Floats) -> float:
    """The logarithm of a link's length. `slopes` gets its derivatives by the two nodes."""
    clear(slopes)
    duration, total = right[TIME] - left[TIME], 0.0
    for share in _SAMPLES:
        total += _FAR_FIELD + _tide(left, right, share, masses, slopes)
    for side, sign in ((LEFT, -1.0), (RIGHT, 1.0)):
        store(slopes, side, (0.5 / total) * load(slopes, side))
        slopes[side, TIME] = sign / duration
    return math.log(duration) + 0.5 * math.log(total / len(_SAMPLES))


@compiled
def link_lengths(states: Floats, masses: Masses) -> Floats:
    """The length of each link (rad)."""
    lengths, slopes = np.empty(len(states) - 1), np.empty((SLOTS, SLOTS))
    for index in range(len(lengths)):
        lengths[index] = math.exp(_log_length(states[index], states[index + 1], masses, slopes))
    return lengths


@internal
def _strain(length: float, link: Link) -> tuple[float, float]:
    """How far a length is from the link's own, and the derivative of that."""
    excess = max(length - _LONGEST, 0.0)
    return length - link.length + _WALL * excess**2, 1.0 + 2.0 * _WALL * excess


@internal
def _intrusion(right: Floats, masses: Masses, slopes: Floats) -> float:
    """How far a link's last node is inside a mass's closest distance; with `slopes` as above."""
    for index in range(len(masses)):
        mass, squared = masses[index], 0.0
        for axis in range(mass.axes):
            squared += (right[axis] - mass.centre[axis]) ** 2
        if squared < mass.closest**2:
            depth = 0.5 * math.log(mass.closest**2 / squared)
            clear(slopes)
            for axis in range(mass.axes):
                offset = right[axis] - mass.centre[axis]
                slopes[RIGHT, axis] = -2.0 * _WALL * depth * offset / squared
            return _WALL * depth**2
    return 0.0


@internal
def spacing_action(left: Floats, right: Floats, masses: Masses, link: Link, work: Floats) -> float:
    """What a link pays."""
    length = _log_length(left, right, masses, work)
    if math.isnan(link.length):
        link.length = min(length, _LONGEST)
    squares = _strain(length, link)[0] ** 2 + _intrusion(right, masses, work) ** 2
    return float(0.5 * link.tension * squares)


@internal
def add_spacing(
    left: Floats, right: Floats, masses: Masses, link: Link, nodes: np.ndarray, work: Floats
) -> None:
    """Add the gradient of that, and Gauss's approximation of its Hessian, to the link's `nodes`."""
    strain, steepness = _strain(_log_length(left, right, masses, work), link)
    add_square(nodes, link.tension * steepness**2, strain / steepness, work[LEFT], work[RIGHT])
    intrusion = _intrusion(right, masses, work)
    if intrusion > 0.0:
        add_square(nodes, link.tension, intrusion, work[LEFT], work[RIGHT])
