"""An Orbit Ephemeris Message, as in CCSDS 502.0-B-2."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime

from indirect.astro.epochs import moment_of
from indirect.output.journey import FEWEST_ROWS, Arc, Journey


def oem_text(journey: Journey) -> str:
    """A segment for each smooth arc, so that no reader interpolates across a jump."""
    created = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%S}"
    lines = ["CCSDS_OEM_VERS = 2.0", f"CREATION_DATE = {created}", "ORIGINATOR = INDIRECT"]
    return "\n".join(
        [*lines, *(line for arc in journey.arcs for line in _segment(journey, arc)), ""]
    )


def _segment(journey: Journey, arc: Arc) -> Iterator[str]:
    name = re.sub(r"[^\w.-]+", " ", journey.name, flags=re.ASCII).strip()[:60] or "CRAFT"
    epochs = [f"{moment_of(mjd):%Y-%m-%dT%H:%M:%S.%f}" for mjd in arc.mjd]
    metadata = {
        "OBJECT_NAME": name,
        "OBJECT_ID": name,
        "CENTER_NAME": journey.centre.name.upper(),
        "REF_FRAME": "EME2000",
        "TIME_SYSTEM": "TDB",
        "START_TIME": epochs[0],
        "STOP_TIME": epochs[-1],
        "INTERPOLATION": "LAGRANGE",
        "INTERPOLATION_DEGREE": FEWEST_ROWS - 1,
    }
    yield from ("", "META_START", *(f"{key} = {x}" for key, x in metadata.items()), "META_STOP", "")
    for epoch, state in zip(epochs, journey.centre.in_eme2000(arc.states), strict=True):
        yield " ".join([epoch, *(f"{x:.15e}" for x in state)])
