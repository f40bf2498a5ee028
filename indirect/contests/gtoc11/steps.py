"""The steps of a GTOC11 solution. Each keeps its result in one folder, and is not done twice."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import cached_property, partial
from operator import call
from pathlib import Path
from typing import Any

import numpy as np
from msgspec.structs import astuple

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.contests.gtoc11 import constants, timetable
from indirect.contests.gtoc11.assignment import MARGIN_DAYS, Windows, assign, choose_windows
from indirect.contests.gtoc11.mothership import Mothership, motherships_of, sequence_of
from indirect.contests.gtoc11.ring import Ring, arrival_kg
from indirect.contests.gtoc11.ring_choice import RingTrial, trial_rings, try_ring
from indirect.contests.gtoc11.step_files import ASSIGNMENT, RING, SHIPS_FILE, TIMETABLES, StepFiles
from indirect.contests.gtoc11.timetable import OPPORTUNITY, Timetable, solve_opportunity
from indirect.contests.gtoc11.tour_search import TourSearch
from indirect.contests.gtoc11.transfers import RingTransfer
from indirect.contests.sequence_file import read_sequence
from indirect.errors import InputError
from indirect.files.atomic import atomic_path, write_text
from indirect.files.folder import Folder
from indirect.files.json_text import json_digest
from indirect.missions.sequence import format_sequence
from indirect.workers.pool import map_in_order, worker_count

Progress = Callable[[str, int, int], None]
_SAME_MASS = 1e-9  # relative; a saved mass differs from its formula only by rounding
_DIGEST_LENGTH = 16  # stored files hold this much of their inputs' digest
_TABLES_PER_SAVE = 40  # trades time spent saving against work lost to a kill
_ANNEALINGS, _REPAIRS = 6, 4  # seeds tried for the windows, and assignments made at most; by trial


class Steps:
    """Each property is a step. It reads its file if that fits its inputs, and else computes it."""

    def __init__(
        self, folder: Folder, catalog: Catalog, width: int, jobs: int, progress: Progress | None
    ) -> None:
        if width < 1:
            raise InputError(f"the width is {width}", "give a positive number")
        self.catalog, self._width, self._jobs = catalog, width, worker_count(jobs)
        self.folder, self._files = folder, StepFiles(folder, catalog)
        self._progress = progress or (lambda *_: None)
        self._solved: dict[tuple[Any, ...], RingTransfer | None] = {}  # by opportunity

    @cached_property
    def ring_trials(self) -> list[RingTrial]:
        """The merit of each ring of a grid."""
        if saved := self._files.load(RING):
            return saved
        trials = [*self._map("Trying rings", try_ring, trial_rings(self.catalog))]
        self._files.save(RING, "", [asdict(trial) for trial in trials])
        return trials

    @property
    def ring(self) -> Ring:
        """The best of them."""
        return max(self.ring_trials, key=lambda trial: trial.merit_kg_au2).ring

    @cached_property
    def ships(self) -> list[Mothership]:
        """The mother ships, re-timed."""
        path = self.folder.path / SHIPS_FILE
        ships = motherships_of(read_sequence(path), self.catalog) if path.exists() else []
        if len(ships) > constants.SHIPS:
            raise InputError(f"there are {len(ships)} ships", f"keep {constants.SHIPS}", path=path)
        search = TourSearch(self.catalog, self.ring) if len(ships) < constants.SHIPS else None
        while search and len(ships) < constants.SHIPS:
            self._progress("Searching for mother ships", len(ships), constants.SHIPS)
            taken = {body.id for ship in ships for body in ship.bodies}
            if (ship := search.best_ship(taken, self._width, self._jobs)) is None:
                break
            self._files.outdate()
            _keep_if_edited(path, ships)
            ships.append(ship.retimed())
            write_text(path, format_sequence(sequence_of(ships)))
        return ships

    @property
    def _flybys_mjd(self) -> dict[Body, float]:
        pairs = (zip(s.bodies[1:], s.epochs_mjd[1:].tolist(), strict=True) for s in self.ships)
        return {body: mjd for each in pairs for body, mjd in each}

    @cached_property
    def timetables(self) -> dict[int, Timetable]:
        """Departure against arrival phase, for each asteroid that is flown by."""
        inputs = _digest(asdict(self.ring))
        tables = {
            saved.asteroid: Timetable(saved.asteroid, *np.array(astuple(saved)[1:], float))
            for saved in self._files.load(TIMETABLES, inputs) or ()
        }
        for body in self._flybys_mjd:
            if body.id in tables and not timetable.belongs_to(tables[body.id], body, self.ring):
                raise self._files.other_catalog(TIMETABLES)
        missing = [body for body in self._flybys_mjd if body.id not in tables]
        tabulate = partial(timetable.tabulate, ring=self.ring)
        for done, table in enumerate(self._map("Tabulating", tabulate, missing), start=1):
            tables[table.asteroid] = table
            if done % _TABLES_PER_SAVE == 0 or done == len(missing):
                self._files.save(TIMETABLES, inputs, [asdict(each) for each in tables.values()])
        return tables

    @cached_property
    def assignment(self) -> np.ndarray:
        """The opportunities that are taken, each confirmed by an exact rendezvous."""
        inputs = _digest(asdict(self.ring), [(b.id, mjd) for b, mjd in self._flybys_mjd.items()])
        if (saved := self._files.load(ASSIGNMENT, inputs)) is not None:
            masses_kg = {body.id: body.mass_kg or 0.0 for body in self._flybys_mjd}
            for each in saved:
                days = each.arrive_mjd - each.depart_mjd
                kg = arrival_kg(masses_kg.pop(each.asteroid, 0.0), days)
                if not math.isclose(each.mass_kg, kg, rel_tol=_SAME_MASS):
                    raise self._files.other_catalog(ASSIGNMENT)
            return np.array([*map(astuple, saved)], OPPORTUNITY)
        find, flybys = timetable.opportunities, self._flybys_mjd.items()
        found = [find(self.timetables[body.id], body, self.ring, mjd) for body, mjd in flybys]
        taken = every = np.concatenate([np.empty(0, OPPORTUNITY), *found])
        if len(every):
            anneal = partial(choose_windows, every)
            annealed = self._map("Choosing windows", anneal, range(_ANNEALINGS))
            taken = self._confirmed(every, max(annealed, key=lambda each: each.lightest_kg))
        taken = np.sort(taken, order="arrive_mjd")
        rows = [dict(zip(OPPORTUNITY.fields or (), row, strict=True)) for row in taken.tolist()]
        self._files.save(ASSIGNMENT, inputs, rows)
        return taken

    def _confirmed(self, every: np.ndarray, windows: Windows) -> np.ndarray:
        """Assign, and do so again without each choice whose exact flight misses its window."""
        for _ in range(_REPAIRS):
            taken = assign(every, windows)
            exact_mjd = [t.depart_mjd + t.days if t else np.inf for t in self._exact(taken)]
            errors = np.abs(exact_mjd - taken["arrive_mjd"])
            is_good = errors < windows.room_days(taken) + MARGIN_DAYS
            if is_good.all():
                break
            every = every[~np.isin(every, taken[~is_good])]
        return taken[is_good]

    @cached_property
    def transfers(self) -> list[RingTransfer | None]:
        """The exact rendezvous of each opportunity that is taken."""
        return self._exact(self.assignment)

    def _exact(self, taken: np.ndarray) -> list[RingTransfer | None]:
        """The rendezvous of some opportunities. None is solved twice."""
        new = [each for each in taken.tolist() if each not in self._solved]
        solves = [
            partial(solve_opportunity, self.catalog[body], self.ring, station, start, end - start)
            for body, station, start, end, _ in new
        ]
        self._solved.update(zip(new, self._map("Solving rendezvous", call, solves), strict=True))
        return [self._solved[each] for each in taken.tolist()]

    def _map(
        self, activity: str, function: Callable[[Any], Any], tasks: Sequence[Any]
    ) -> Iterator[Any]:
        for done, result in enumerate(map_in_order(function, tasks, self._jobs), start=1):
            self._progress(activity, done, len(tasks))
            yield result


def _keep_if_edited(path: Path, ships: list[Mothership]) -> None:
    """Keep a copy of ships that a user wrote, before their file is extended."""
    if ships and (given := path.read_bytes()) != format_sequence(sequence_of(ships)).encode():
        with atomic_path(path.with_stem(f"{path.stem}-given")) as draft:
            draft.write_bytes(given)


def _digest(*inputs: object) -> str:
    return json_digest(inputs)[:_DIGEST_LENGTH]
