"""What a point of each study costs, beside a cold solve at the same values."""

from pathlib import Path
from statistics import mean
from typing import Any
from unittest import mock

import indirect
from costates.stopwatch import Stopwatch
from indirect.contests.interface.ships import CONTESTS
from indirect.studies.family import Family, Member, Values
from indirect.studies.study import origin_of
from indirect.studies.study_file import read_study

STUDIES = Path(__file__).parents[1] / "studies"


def sweep_timing_cold_solves(kind: type[Family], subject: Any, axes: list[indirect.Axis]) -> float:
    """Run a study, and return the seconds that it spent on its own cold solves."""
    solve, seconds = kind.cold, []

    def timed(family: Family, values: Values) -> Any:
        stopwatch, found = Stopwatch(), solve(family, values)
        seconds.append(stopwatch.seconds)
        return found

    with mock.patch.object(kind, "cold", timed):
        indirect.sweep(subject, *axes)
    return sum(seconds)


def report() -> None:
    """Print the table. A warm point counts its tangent, failed steps and the search for events."""
    print(f"\n{'study':20}    points   warm ms   cold ms warm/cold  all/cold  derivative ms")
    for path in sorted(STUDIES.glob("*.toml")):
        study = indirect.sweep(path)  # also loads the kernels
        family, names = origin_of(study).family, [axis.parameter for axis in study.axes]
        solved = [point for point in study.points if point.cost is not None]
        cold, reporting = [], []
        for point in solved[:: max(1, len(solved) // 40)]:
            stopwatch = Stopwatch()
            found = family.cold(dict(zip(names, point.values, strict=True)))
            cold.append(stopwatch.seconds)
            if isinstance(found, Member):
                family.point(found)
                reporting.append(stopwatch.seconds - cold[-1])
        subject, axes, _ = read_study(path, CONTESTS)
        stopwatch = Stopwatch()
        in_cold = sweep_timing_cold_solves(type(family), subject, axes)
        overall = stopwatch.seconds / len(solved) - mean(reporting)
        warm = overall - in_cold / len(solved)
        times = (1e3 * warm, 1e3 * mean(cold), warm / mean(cold), overall / mean(cold))
        line = f"{path.stem:20}{len(solved):10d}" + "".join(f"{x:10.2f}" for x in times)
        print(f"{line}{1e3 * mean(reporting):15.2f}")
