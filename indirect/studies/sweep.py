"""Run a study, keeping each point as it is found."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import asdict, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from indirect.campaigns.workers import map_in_order, worker_count
from indirect.errors import InputError, check_name
from indirect.files.folder import Folder, claim
from indirect.files.json_text import json_text
from indirect.legs.leg import Leg
from indirect.legs.transfer import Transfer
from indirect.missions.fly import ShipResult
from indirect.studies import journal
from indirect.studies.events import with_folds
from indirect.studies.family import Course, Family, Member
from indirect.studies.grid import solve_row
from indirect.studies.leg_families import LegFamily, TransferFamily
from indirect.studies.points import Axis, Point
from indirect.studies.ship_family import ShipFamily
from indirect.studies.study import Study
from indirect.studies.study_file import read_study, warn_of_planets
from indirect.studies.tracking import ENDING, track

Batches = Iterator[tuple[list[Point], float]]
"""New points, each time with the share of the work that is done."""

_FAMILIES: dict[type, Callable[[Any], Family]] = {
    Leg: LegFamily,
    Transfer: TransferFamily,
    ShipResult: ShipFamily,
    Study: lambda study: study._family,
}


def sweep(
    subject: Leg | Transfer | ShipResult | Study | str | Path,
    *axes: Axis,
    out: str | Path | None = None,
    jobs: int = 1,
    progress: Callable[[float, float], None] | None = None,
) -> Study:
    """Follow an optimum along one parameter, or over a grid of two.

    Args:
        subject: What to study, or a study file, which holds its own axes. An earlier study goes on
            from its last point, to the new `stop` of its axis.
        axes: The parameters and their ranges.
        out: A folder that keeps each point as it is found. A study that is already there goes on.
        jobs: Processes for the rows of a grid; -1 is one for each core.
        progress: Called with the work done and its total.
    """
    worker_count(jobs)
    if not all(isinstance(axis, Axis) for axis in axes):
        raise InputError("an axis is not an Axis", "pass one or two, each as its own argument")
    if isinstance(subject, str | Path):
        source, (subject, own_axes, inputs) = subject, read_study(subject)
        try:
            with claim(out, source, *inputs) if out else nullcontext():
                study = sweep(subject, *(axes or own_axes), out=out, jobs=jobs, progress=progress)
        except InputError as error:
            raise error if error.path else error.at(source) from None
        return replace(study, _inputs=(source, *inputs))
    if type(subject) not in _FAMILIES:
        raise InputError(
            f"a {type(subject).__name__} cannot be swept", "give a Leg, Transfer or ShipResult"
        )
    family, points = _FAMILIES[type(subject)](subject), []
    if isinstance(subject, Study):
        axes, points = _extended(subject, axes), list(subject.points)
    axes = _checked(family, axes)
    if isinstance(family, LegFamily):
        warn_of_planets(family.leg, axes)
    names = family.cost_name, family.time_name
    study = Study(axes, tuple(points), *names, partial(_same, family))
    with nullcontext() if out is None else claim(out) as folder:
        if folder:
            study = _with_saved_points(study, folder.path / journal.NAME)
        batches = _along(study) if len(axes) == 1 else _across(study, jobs)
        points = list(study.points)
        for batch, done in _journalled(batches, study, folder) if folder else batches:
            points += batch
            if progress:
                progress(round(100 * done), 100)
    return replace(study, points=tuple(points))


def _journalled(batches: Batches, study: Study, folder: Folder) -> Batches:
    """Keep each batch. Nothing is rewritten until the study has shown that it can go on."""
    first, path = [*islice(batches, 1)], folder.path / journal.NAME
    saved = journal.read(path)[2] if path.exists() else []
    if first or saved != list(study.points):
        folder.discard(journal.TABLE, journal.FIGURE)
    journal.begin(path, _header(study._family, study.axes), study.points)
    for batch, done in chain(first, batches):
        journal.append(path, batch)
        yield batch, done


def _same(family: Family) -> Family:
    return family


def _extended(study: Study, axes: Sequence[Axis]) -> tuple[Axis, ...]:
    if not axes:
        return study.axes
    if len(study.axes) > 1 or [axis.parameter for axis in axes] != [study.axes[0].parameter]:
        raise InputError("a study goes on only along its one axis", "start a new one for others")
    extended = replace(axes[0], start=study.axes[0].start)
    if not _same_way(asdict(extended), asdict(study.axes[0])):
        raise InputError("the new stop is on the other side of the start", "start a new study")
    return (extended,)


def _same_way(first: dict[str, Any], second: dict[str, Any]) -> bool:
    return bool((first["stop"] > first["start"]) == (second["stop"] > second["start"]))


def _checked(family: Family, axes: Sequence[Axis]) -> tuple[Axis, ...]:
    """The axes with their starts filled in."""
    names = [check_name(axis.parameter, family.defaults, "parameter") for axis in axes]
    if len(names) not in (1, 2) or len(set(names)) < len(names):
        raise InputError(f"the study varies {names}", "give one parameter, or two different ones")
    axes = [replace(a, start=family.defaults[a.parameter]) if a.start is None else a for a in axes]
    for axis in axes:
        if axis.start == axis.stop:
            raise InputError(f"{axis.parameter} starts and stops at {axis.stop:g}", "change stop")
    for corner in np.ndindex(*[2] * len(axes)):
        ends = [(axis.start or 0.0, axis.stop)[end] for axis, end in zip(axes, corner, strict=True)]
        try:
            family.check(values := dict(zip(names, ends, strict=True)))
        except InputError as error:
            where = " and ".join(f"{name} = {value:g}" for name, value in values.items())
            raise InputError(
                f"the sweep reaches {where}, where {error.cause}", error.remedy
            ) from None
    return tuple(axes)


def _header(family: Family, axes: Sequence[Axis]) -> dict[str, Any]:
    header = {
        "kind": family.kind,
        "subject": family.description(),
        "axes": [asdict(axis) for axis in axes],
        "cost_name": family.cost_name,
        "time_name": family.time_name,
    }
    return dict(json.loads(json_text(header)))


def _with_saved_points(study: Study, path: Path) -> Study:
    if not path.exists():
        return study
    (saved, _, points), header = journal.read(path), _header(study._family, study.axes)
    old, new = saved["axes"], header["axes"]
    if len(old) == len(new) == 1 and _same_way(
        old[0], new[0]
    ):  # one axis may be extended or refined
        old = [old[0] | {"stop": new[0]["stop"], "points": new[0]["points"]}]
    if points and not _alike([saved["subject"], old], [header["subject"], new]):
        raise InputError(
            "a different study is saved here", "choose another folder, or delete it", path=path
        )
    is_longer = len(points) > len(study.points)
    return replace(study, points=tuple(points), _journal=path) if is_longer else study


def _alike(first: Any, second: Any) -> bool:
    """Equal, but for rounding: optimised epochs are not the same to the last digit everywhere."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_alike(first[k], second[k]) for k in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_alike, first, second))
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) <= 1e-8 * abs(first)
    return bool(first == second)


def _along(study: Study) -> Batches:
    family, (axis,), last = study._family, study.axes, study.points[-1:]
    start = axis.start or 0.0
    course, sense = Course(axis.parameter, axis.stop - start), 1
    if last:
        is_over = last[0].cost is None or last[0].event.startswith(ENDING)
        if is_over or (axis.stop - last[0].values[0]) / course.span <= 0:
            return
        here = study._member(last[0])
        sense = -1 if last[0]._record["rising"] == (course.span < 0) else 1
    else:
        found = family.cold({axis.parameter: start})
        if not isinstance(found, Member):
            yield [found], 1.0
            return
        here = found
    here = family.headed(here, course, sense)
    if not last:
        yield [family.point(here)], 0.0
    points = track(family, here, course, axis.stop, axis.points)
    for point in with_folds(here.values[axis.parameter], points):
        yield [point], max((point.values[0] - start) / course.span, 0.0)


def _across(study: Study, jobs: int) -> Batches:
    outer, inner = (np.linspace(a.start or 0.0, a.stop, a.points).tolist() for a in study.axes)
    first, second = (axis.parameter for axis in study.axes)
    done = len(study.points) // len(inner)
    rows = ([{first: x, second: y} for y in inner] for x in outer[done:])
    for number, row in enumerate(
        map_in_order(partial(solve_row, study._family), rows, jobs), done + 1
    ):
        yield row, number / len(outer)
