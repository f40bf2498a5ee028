"""The GTOC12 organisers' own verifier, for those who have a copy."""

import os
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

from indirect.astro.catalog_file import read_catalog

_UNVISITED_ORBIT = (64328.0, 3.0, 0.1, 1.0, 0.0, 0.0, 0.0)


@pytest.fixture
def organisers_verifier(tmp_path_factory) -> Callable[[Path, Path], str]:
    """Return a function of (solution file, catalogue file) that gives the program's output.

    The output holds `Check successfully!` for a valid solution, and its first error otherwise.
    """
    program = os.environ.get("GTOC12_VERIFY")
    if not program:
        pytest.skip("set GTOC12_VERIFY to the organisers' GTOC12_Verify program")

    def run(solution: Path, catalog: Path) -> str:
        folder = tmp_path_factory.mktemp("organisers")
        shutil.copyfile(solution, folder / "Result.txt")
        (folder / "GTOC12_Asteroids_Data.txt").write_text(_gapless_catalog(catalog))
        done = subprocess.run(
            [Path(program).resolve()], cwd=folder, capture_output=True, text=True, timeout=300
        )
        return done.stdout + done.stderr

    return run


def _gapless_catalog(path: Path) -> str:
    """Put asteroid n on row n, where the program looks for it, whatever rows the file has."""
    catalog = read_catalog(path)
    lines = ["ID epoch(MJD) a(AU) e i(deg) LAN(deg) argperi(deg) M(deg)"]
    for asteroid in range(1, int(catalog.ids.max()) + 1):
        orbit = _UNVISITED_ORBIT
        if asteroid in catalog:
            body = catalog[asteroid]
            angles_deg = (body.i_deg, body.node_deg, body.periapsis_deg, body.mean_anomaly_deg)
            orbit = (body.epoch_mjd, body.a_au, body.e, *angles_deg)
        lines.append(" ".join([str(asteroid), *(f"{value:.17g}" for value in orbit)]))
    return "\n".join(lines) + "\n"
