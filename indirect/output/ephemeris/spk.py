"""An SPK file, by way of spiceypy."""

import shutil
import tempfile
from pathlib import Path

from indirect.astro.constants import DAY_S
from indirect.astro.spk import J2000_MJD, SPICE_LOCK
from indirect.files.atomic import atomic_path
from indirect.output.journey import Journey

CRAFT_ID = -999
_DEGREE = 7  # of the Hermite polynomials


def write_spk(path: Path, journey: Journey) -> None:
    """A segment of type 13 for each smooth arc."""
    import spiceypy as spice

    centre = journey.centre
    frame = "ECLIPJ2000" if centre.is_sun else "J2000"
    # SPICE takes only short names in ASCII.
    with tempfile.TemporaryDirectory() as folder, SPICE_LOCK:
        handle = spice.spkopn(own := str(Path(folder, "craft.bsp")), "indirect", 0)
        try:
            for number, arc in enumerate(journey.arcs, start=1):
                seconds = (arc.mjd - J2000_MJD) * DAY_S
                states = arc.states if centre.is_sun else centre.in_eme2000(arc.states)
                what = CRAFT_ID, centre.naif_id, frame, seconds[0], seconds[-1], f"arc {number}"
                spice.spkw13(handle, *what, _DEGREE, len(seconds), states.copy(order="C"), seconds)
        finally:
            spice.dafcls(handle)
        with atomic_path(path) as draft:
            shutil.copyfile(own, draft)
