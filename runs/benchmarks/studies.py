"""What a point of each study costs, beside a cold solve at the same values."""

from pathlib import Path

import indirect
from costates.stopwatch import Stopwatch

STUDIES = Path(__file__).parents[1] / "studies"


def report() -> None:
    """Print the table. Both kinds of point come with their burns and derivatives."""
    print(f"\n{'study':20}    points   warm ms   cold ms  warm/cold")
    for path in sorted(STUDIES.glob("*.toml")):
        indirect.sweep(path)  # loads the kernels
        stopwatch, study = Stopwatch(), indirect.sweep(path)
        warm = stopwatch.seconds / len(study.points)
        family, names = study._family, [axis.parameter for axis in study.axes]
        sample = [point for point in study.points if point.cost is not None][::7]
        stopwatch = Stopwatch()
        for point in sample:
            found = family.cold(dict(zip(names, point.values, strict=True)))
            if not isinstance(found, type(point)):
                family.point(found)
        cold = stopwatch.seconds / len(sample)
        times = "".join(f"{x:10.2f}" for x in (1e3 * warm, 1e3 * cold, warm / cold))
        print(f"{path.stem:20}{len(study.points):10d}{times}")
