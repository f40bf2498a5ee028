"""The example missions, from their windows as given and shifted by a month."""

from dataclasses import replace
from pathlib import Path

import indirect
from indirect.missions.own.file import read_mission

SHIFTS_DAYS = (0, -31, 31)


def shifted(mission, days):
    stops = [replace(x, date=[mjd and mjd + days for mjd in x.date]) for x in mission.stops]
    return replace(mission, stops=stops)


def report(unit: float) -> None:
    """Print the final mass and the time of each. `unit` is P in seconds."""
    print(
        f"\n{'mission':16}"
        + "".join(f"{f'{days:+} days, kg':>16}{'time/P':>8}" for days in SHIFTS_DAYS)
    )
    for path in sorted((Path(__file__).parents[1] / "missions").glob("*.toml")):
        results = [indirect.solve_mission(shifted(read_mission(path), x)) for x in SHIFTS_DAYS]
        cells = (f"{x.final_mass_kg or 0:16.3f}{x.solve_seconds / unit:8.0f}" for x in results)
        print(f"{path.stem:16}{''.join(cells)}", flush=True)
