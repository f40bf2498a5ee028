"""Write a study's table and figure."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from indirect.files.csv_text import csv_rows
from indirect.plots.canvas import save
from indirect.plots.study import study_figure
from indirect.studies.study import Study

_TABLE, _FIGURE = "study.csv", "study.png"


def save_study(study: Study, directory: str | Path) -> dict[str, Any]:
    """Write `study.csv`, and `study.png` if any point is solved. Return a summary."""
    directory, names = Path(directory), [axis.parameter for axis in study.axes]
    slopes = [f"d_{study.cost_name}_d_{name}" for name in names]
    columns = [*names, "status", study.cost_name, *slopes, "burns", "event"]
    events = []
    with csv_rows(directory / _TABLE, columns) as append:
        for point in study.points:
            numbers = dict(zip([*names, *slopes], point.values + point.derivatives, strict=False))
            row = {**numbers, study.cost_name: point.cost, "event": point.event}
            append(row | {"status": point.status.value, "burns": np.ravel(point.burns).tolist()})
            events += [row] * bool(point.event and (len(names) == 1))
    counts, files = Counter(point.status.value for point in study.points), [_TABLE]
    if counts["ok"]:
        save(study_figure(study), directory / _FIGURE)
        files.append(_FIGURE)
    status = "ok" if counts["ok"] or not counts else counts.most_common(1)[0][0]
    return {
        "status": status,
        "parameters": names,
        "cost": study.cost_name,
        "counts": dict(counts),
        "events": events,
        "files": files,
    }
