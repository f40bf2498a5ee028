"""An SPK file, by way of spiceypy."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from indirect.astro.constants import DAY_S
from indirect.astro.spk import J2000_MJD, SPICE_LOCK, SUN_ID
from indirect.files.atomic import atomic_path
from indirect.output.journey import Journey

CRAFT_ID = -999
_DEGREE = 7  # of the Hermite polynomials


def write_spk(path: Path, journey: Journey) -> None:
    """A segment of type 13 for each smooth arc."""
    import spiceypy as spice

    # SPICE takes only short names in ASCII.
    with tempfile.TemporaryDirectory() as folder, SPICE_LOCK:
        handle = spice.spkopn(own := str(Path(folder, "craft.bsp")), "indirect", 0)
        try:
            for number, arc in enumerate(journey.arcs, start=1):
                seconds, states = (arc.mjd - J2000_MJD) * DAY_S, np.ascontiguousarray(arc.states)
                what = CRAFT_ID, SUN_ID, "ECLIPJ2000", seconds[0], seconds[-1], f"arc {number}"
                spice.spkw13(handle, *what, _DEGREE, len(seconds), states, seconds)
        finally:
            spice.dafcls(handle)
        with atomic_path(path) as draft:
            shutil.copyfile(own, draft)
