"""Read burns off a mesh's smoothed throttle. Where that is ambiguous, there are several readings.

Times are fractions of the flight. A *dip* of the switching function lies between two of its crests.
"""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from indirect.arrays import Floats
from indirect.shooting.burn_structure import AFTER_ARRIVAL, BEFORE_DEPARTURE

# By trial. Heights of the switching function are in units of the smoothing.
# A dip with less than this share of a typical burn is no burn, and a lower crest is no coast.
_COARSE, _FINE = (0.05, 2.0), (0.005, 0.0)
_ROUGHNESS = 2  # links: a narrower dip may be the mesh's own error
_SPREAD_OUT = 3.0  # times its length at full thrust: so wide a dip may hide two burns

Burn = tuple[float, float]


def likely_schedules(nodes: Floats, switching: Floats, spans: Floats) -> Iterator[Floats]:
    """Distinct schedules, the likeliest first. `spans` is each link's time at full throttle."""
    seen, spent = [], np.append(0.0, spans.cumsum())
    for is_split, (faintest, lowest_crest) in product((False, True), (_COARSE, _FINE)):
        edges = crests(switching, lowest_crest)
        lengths, burns = np.diff(spent[edges]), []
        for (first, last), length in zip(pairwise(edges), lengths, strict=True):
            if length > faintest * (lengths @ lengths) / spent[-1]:
                dip = slice(first, last + 1)
                burns += _burns_in(nodes[dip], spent[dip], switching[first:last], is_split)
        if burns not in seen:
            seen.append(burns)
            yield np.array(burns)


def crests(switching: Floats, lowest: float) -> list[int]:
    """The nodes that part the dips, with the two ends."""
    reach = _ROUGHNESS if lowest else 1
    around = np.lib.stride_tricks.sliding_window_view(
        np.pad(switching, reach, "edge"), 2 * reach + 1
    )
    is_crest = (switching == around.max(axis=1)) & (switching > lowest)
    return [0, *(1 + np.flatnonzero(is_crest[1:-1])).tolist(), len(switching)]


def _burns_in(nodes: Floats, spent: Floats, switching: Floats, is_split: bool) -> list[Burn]:
    """One burn at the median of a dip's thrust, or two at its quartiles."""
    length = float(spent[-1] - spent[0])
    early, median, late = np.interp(spent[0] + length * np.array([0.25, 0.5, 0.75]), spent, nodes)
    is_split = is_split and late - early > _SPREAD_OUT * length / 2
    middles, length = ((early, late), length / 2) if is_split else ((median,), length)
    burns = [(middle - length / 2, middle + length / 2) for middle in middles]
    deep = max(switching.min(), 0.0) * (2 if is_split else 1)
    if nodes[0] == 0 and (switching[0] <= deep or burns[0][0] <= 0):
        burns[0] = (BEFORE_DEPARTURE, length)
    if nodes[-1] == 1 and (switching[-1] <= deep or burns[-1][1] >= 1):
        burns[-1] = (1 - length, AFTER_ARRIVAL)
    return burns
