"""States from SPK files, by way of spiceypy.

Segments are read by their handles. Nothing is loaded into SPICE's own pool, so a user's kernels
neither change these states nor are changed by them.
"""

import re
import threading
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indirect.arrays import Floats
from indirect.astro.constants import DAY_S
from indirect.astro.epochs import format_date
from indirect.errors import InputError

SUN_ID, _BARYCENTRE_ID, ECLIPTIC_FRAME = 10, 0, 17
J2000_MJD = 51544.5

SPICE_LOCK = threading.RLock()  # the toolkit is not safe for threads
_DOUBLES, _INTEGERS, _DESCRIPTOR = 2, 6, 5  # in an SPK file's summaries, and as they are packed
_LAST_INERTIAL_FRAME, _LONGEST_CHAIN, _COMMENT_LINES = 21, 10, 200
_TARGET_IN_COMMENTS = re.compile(r"Target body\s*:\s*(.+?)\s*(?:\{|$)")


class _Segment(NamedTuple):
    first_s: float
    last_s: float
    centre: int
    handle: int
    descriptor: Floats
    to_ecliptic: Floats | None  # none for a frame that is not inertial


@dataclass(frozen=True)
class SpkFile:
    """The segments of each body, the latest first; and the name that Horizons gives its target."""

    segments: dict[int, list[_Segment]]
    target_name: str


def opened(path: str) -> SpkFile:
    """An SPK file, which stays open."""
    if not Path(path).is_file():
        raise InputError("there is no such file", "name an SPK file", path=path)
    status = Path(path).stat()
    with SPICE_LOCK:
        return _opened(path, status.st_mtime_ns, status.st_size)


@cache
def _opened(path: str, *_version: int) -> SpkFile:
    import spiceypy as spice

    segments: dict[int, list[_Segment]] = {}
    try:
        if spice.getfat(path) != ("DAF", "SPK"):
            raise InputError("this is not a binary SPK file", "name a .bsp file", path=path)
        spice.dafbbs(handle := spice.dafopr(path))
        while spice.daffpa():
            descriptor = np.array(spice.dafgs(_DESCRIPTOR))
            (first, last), (target, centre, frame, *_) = spice.dafus(
                descriptor, _DOUBLES, _INTEGERS
            )
            is_inertial = 0 < frame <= _LAST_INERTIAL_FRAME
            rotation = np.array(spice.irfrot(frame, ECLIPTIC_FRAME)) if is_inertial else None
            segment = _Segment(first, last, int(centre), handle, descriptor, rotation)
            segments.setdefault(int(target), []).append(segment)
        comments = spice.dafec(handle, _COMMENT_LINES)[1]
    except spice.SpiceyError as error:
        cause = f"the SPK file cannot be read: {error.short}"
        raise InputError(cause, "copy or make it again", path=path) from None
    names = (match[1] for line in comments if (match := _TARGET_IN_COMMENTS.search(line)))
    return SpkFile(segments, next(names, ""))


def heliocentric_state(files: list[SpkFile], body: int, name: str, mjd: float) -> Floats:
    """Position (km) and velocity (km/s) in the ecliptic of J2000. Earlier files take precedence."""
    seconds = (mjd - J2000_MJD) * DAY_S
    with SPICE_LOCK:
        state, centre = _along_chain(files, body, name, seconds)
        return state if centre == SUN_ID else state - _along_chain(files, SUN_ID, name, seconds)[0]


def _along_chain(files: list[SpkFile], body: int, name: str, seconds: float) -> tuple[Floats, int]:
    """A body's state from the Sun or the barycentre, and which of those it is from."""
    import spiceypy as spice

    total = np.zeros((2, 3))
    for _ in range(_LONGEST_CHAIN):
        known = [each for file in files for each in file.segments.get(body, ())]
        segment = next((x for x in known if x.first_s <= seconds <= x.last_s), None)
        if segment is None or segment.to_ecliptic is None:
            break
        try:
            state = spice.spkpvn(segment.handle, segment.descriptor, seconds)[1]
        except spice.SpiceyError as error:
            cause = f"the SPK file of {name} cannot be read: {error.short}"
            raise InputError(cause, "copy or make it again") from None
        total, body = total + np.reshape(state, (2, 3)) @ segment.to_ecliptic.T, segment.centre
        if body in (SUN_ID, _BARYCENTRE_ID):
            return total.ravel(), body
    if segment is None and known:
        first, last = (format_date(each)[:10] for each in span_mjd(files, body))
        mjd = J2000_MJD + seconds / DAY_S
        cause = f"{name} is known from {first} to {last}, and not at MJD {mjd:.1f}"
        raise InputError(cause, "choose dates within those, or give an SPK file that covers them")
    cause = f"the SPK files do not lead from {name} to the Sun, in inertial frames"
    raise InputError(cause, f"add a file that has body {body}")


def span_mjd(files: list[SpkFile], body: int) -> tuple[float, float]:
    """The first and the last epoch at which any of the files has a body."""
    seconds = [time for file in files for each in file.segments.get(body, ()) for time in each[:2]]
    return J2000_MJD + min(seconds) / DAY_S, J2000_MJD + max(seconds) / DAY_S
