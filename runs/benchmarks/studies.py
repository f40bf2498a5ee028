"""What a point of each study costs, beside a cold solve at the same values."""

from pathlib import Path
from statistics import mean

import indirect
from costates.stopwatch import Stopwatch
from indirect.studies.family import Member
from indirect.studies.study_file import read_study

STUDIES = Path(__file__).parents[1] / "studies"


def report() -> None:
    """Print the table. A warm point counts its tangent, failed steps and the search for events."""
    print(f"\n{'study':20}    points   warm ms   cold ms warm/cold  derivative ms")
    for path in sorted(STUDIES.glob("*.toml")):
        study = indirect.sweep(path)  # also loads the kernels
        family, names = study._family, [axis.parameter for axis in study.axes]
        solved = [point for point in study.points if point.cost is not None]
        cold, reporting = [], []
        for point in solved[:: max(1, len(solved) // 40)]:
            stopwatch = Stopwatch()
            found = family.cold(dict(zip(names, point.values, strict=True)))
            cold.append(stopwatch.seconds)
            if isinstance(found, Member):
                family.point(found)
                reporting.append(stopwatch.seconds - cold[-1])
        subject, axes = read_study(path)
        stopwatch = Stopwatch()
        indirect.sweep(subject, *axes)
        warm = stopwatch.seconds / len(solved) - mean(reporting)
        times = (1e3 * warm, 1e3 * mean(cold), warm / mean(cold))
        line = f"{path.stem:20}{len(solved):10d}" + "".join(f"{x:10.2f}" for x in times)
        print(f"{line}{1e3 * mean(reporting):15.2f}")
