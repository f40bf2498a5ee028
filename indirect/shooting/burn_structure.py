"""Whether a schedule has the burns that its switching function asks for, and if not, which."""

from collections.abc import Callable

import numpy as np

from indirect.arrays import Floats

BEFORE_DEPARTURE, AFTER_ARRIVAL = -0.5, 1.5  # where a burn that touches an end is held

_SAMPLES_PER_TIME_UNIT, _FEWEST_SAMPLES = 12, 8  # on each arc; an orbit has about two dips
_REFINED_SAMPLES, _REFINED_PEAKS = 16, 4
_WRONG_SIGN = 1e-8  # of the switching function, relative to its size: above integration error
_NEWBORN_ARC = 1e-3  # time units


def mended_schedule(
    schedule: Floats, duration: float, switching: Callable[[Floats], Floats]
) -> Floats | None:
    """The schedule with its worst fault mended, or None if it has none.

    An arc of negative length goes. Otherwise one is born where `switching`, a function of time,
    has the wrong sign by most.
    """
    times = schedule.ravel()
    lengths = np.diff(np.clip(times, 0.0, 1.0))
    if lengths.min() <= 0:
        shortest = int(lengths.argmin())
        return np.delete(times, [shortest, shortest + 1])
    fraction = _worst_violation(times, duration, switching)
    if fraction is None:
        return None
    half = 0.5 * min(_NEWBORN_ARC / duration, np.abs(times - fraction).min())
    if 0 < fraction < 1:
        return np.sort(np.append(times, [fraction - half, fraction + half]))
    beyond, inside = (BEFORE_DEPARTURE, half) if fraction == 0 else (AFTER_ARRIVAL, 1 - half)
    switches = times[(times > 0) if fraction == 0 else (times <= 1)]
    was_burning = len(switches) < len(times)
    return np.sort(np.append(switches, [inside] if was_burning else [inside, beyond]))


def _worst_violation(
    times: Floats, duration: float, switching: Callable[[Floats], Floats]
) -> float | None:
    """The fraction of the flight at which the throttle is most wrong, if it is anywhere."""

    def wrongness(fractions: Floats) -> Floats:
        values = switching(duration * fractions)
        return np.where(np.searchsorted(times, fractions) % 2, values, -values)

    edges = np.unique(np.clip([0.0, *times, 1.0], 0.0, 1.0))
    counts = _FEWEST_SAMPLES + (_SAMPLES_PER_TIME_UNIT * duration * np.diff(edges)).astype(int)
    fractions = np.interp(np.arange(counts.sum() + 1), np.append(0, counts.cumsum()), edges)
    wrong = wrongness(fractions)
    allowed = _WRONG_SIGN * max(1.0, float(np.abs(wrong).max()))
    # A shallow dip may lie between two samples, so look closer round the likeliest.
    is_peak = (wrong[1:-1] >= wrong[:-2]) & (wrong[1:-1] >= wrong[2:])
    peaks = 1 + np.flatnonzero(is_peak & ~np.isin(fractions[1:-1], edges))
    peaks = peaks[np.argsort(-wrong[peaks])[:_REFINED_PEAKS]]
    closer = np.linspace(fractions[peaks - 1], fractions[peaks + 1], _REFINED_SAMPLES).ravel()
    fractions, wrong = np.append(fractions, closer), np.append(wrong, wrongness(closer))
    worst = float(fractions[np.nan_to_num(wrong, nan=1).argmax()])
    return None if wrong.max() <= allowed else worst
