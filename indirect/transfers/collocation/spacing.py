"""Let the nodes of a timed mesh slide, so that they follow a close pass by a point mass.

Each link pays for the amount by which its length, in radians of the local motion, differs from its
own at the start. That is Sundman's change of time, imposed softly.
"""

import math

import numpy as np

from costates.jit import internal
from costates.lanes import load, splat, store
from costates.layout import SLOTS, SPACE
from indirect.arrays import Floats
from indirect.transfers.collocation.links import TIME, Link

MU, AXES = SPACE, SPACE + 1
"""A point mass is a row: its place, then its gravitational parameter and the count of axes."""
NO_MASSES = np.empty((0, AXES + 1))

_FAR_FIELD = 1.0  # the squared frequency away from every mass


@internal
def log_length(left: Floats, right: Floats, masses: Floats, slope: Floats) -> float:
    """The logarithm of a link's length. `slope` gets its derivative by either node's place."""
    squared = _FAR_FIELD
    store(slope, 0, splat(0.0))
    for index in range(len(masses)):
        mass, distance = masses[index], 0.0
        for axis in range(int(mass[AXES])):
            distance += (0.5 * (left[axis] + right[axis]) - mass[axis]) ** 2
        tide = 2.0 * mass[MU] / (distance * math.sqrt(distance))
        squared += tide
        for axis in range(int(mass[AXES])):
            slope[axis] -= 0.75 * tide * (0.5 * (left[axis] + right[axis]) - mass[axis]) / distance
    store(slope, 0, (1.0 / squared) * load(slope, 0))
    return math.log(right[TIME] - left[TIME]) + 0.5 * math.log(squared)


@internal
def spacing_action(left: Floats, right: Floats, masses: Floats, link: Link, slope: Floats) -> float:
    """What a link pays."""
    if math.isnan(link.length):
        link.length = log_length(left, right, masses, slope)
    return float(0.5 * link.tension * (log_length(left, right, masses, slope) - link.length) ** 2)


@internal
def add_spacing(
    left: Floats, right: Floats, masses: Floats, link: Link, nodes: np.ndarray, work: Floats
) -> None:
    """Add the gradient of that, and Gauss's approximation of its Hessian, to the link's `nodes`."""
    before, after = work[0], work[1]
    strain = log_length(left, right, masses, before) - link.length
    store(after, 0, load(before, 0))
    after[TIME] = 1.0 / (right[TIME] - left[TIME])
    before[TIME] = -after[TIME]
    first, second = nodes[0], nodes[1]
    for slot in range(SLOTS):
        one, two = link.tension * before[slot], link.tension * after[slot]
        first.gradient[slot] += strain * one
        second.gradient[slot] += strain * two
        store(first.own, slot, load(first.own, slot) + one * load(before, 0))
        store(first.onward, slot, load(first.onward, slot) + one * load(after, 0))
        store(second.own, slot, load(second.own, slot) + two * load(after, 0))
