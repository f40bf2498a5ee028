"""The steps of a GTOC11 solution. Each keeps its result in one folder, and is not done twice."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.campaigns.workers import map_in_order, worker_count
from indirect.errors import InputError
from indirect.files.atomic import write_text
from indirect.files.json_text import json_digest, parse_versioned, write_versioned
from indirect.files.text import read_lines
from indirect.missions.gtoc11 import constants
from indirect.missions.gtoc11.assignment import MARGIN_DAYS, Windows, assign, choose_windows
from indirect.missions.gtoc11.mothership import Mothership, motherships_of, sequence_of
from indirect.missions.gtoc11.ring import Ring
from indirect.missions.gtoc11.ring_choice import RingTrial, trial_rings, try_ring
from indirect.missions.gtoc11.timetable import CHANCE, Timetable, chances, tabulate, take_chance
from indirect.missions.gtoc11.tour_search import TourSearch
from indirect.missions.gtoc11.transfers import RingTransfer
from indirect.ships.sequence_file import format_sequence, read_sequence

Progress = Callable[[str, int, int], None]
VERSION = 1
_SHIPS_FILE = "motherships.seq"
_TABLES_A_SAVE, _ANNEALINGS, _REPAIRS = 40, 6, 4


class DysonWork:
    """Each property is a step. It reads its file if that fits its inputs, and else computes it."""

    def __init__(
        self, out: Path, catalog: Catalog, width: int, jobs: int, progress: Progress | None
    ) -> None:
        if width < 1:
            raise InputError(f"the width is {width}", "give a positive number")
        self.out, self.catalog, self._width, self._jobs = out, catalog, width, worker_count(jobs)
        self._progress = progress or (lambda *_: None)

    @cached_property
    def ring_trials(self) -> list[RingTrial]:
        """The merit of each ring of a grid."""
        if saved := self._load("ring"):
            return [RingTrial(Ring(**t["ring"]), t["merit_kg_au2"]) for t in saved["trials"]]
        trials = [*self._map("Trying rings", try_ring, trial_rings(self.catalog))]
        self._save("ring", "", trials=[asdict(trial) for trial in trials])
        return trials

    @property
    def ring(self) -> Ring:
        """The best of them."""
        return max(self.ring_trials, key=lambda trial: trial.merit_kg_au2).ring

    @cached_property
    def ships(self) -> list[Mothership]:
        """The mother ships, re-timed."""
        path = self.out / _SHIPS_FILE
        ships = motherships_of(read_sequence(path), self.catalog) if path.exists() else []
        if len(ships) > constants.SHIPS:
            raise InputError(f"there are {len(ships)} ships", f"keep {constants.SHIPS}", path=path)
        search = TourSearch(self.catalog, self.ring) if len(ships) < constants.SHIPS else None
        while search and len(ships) < constants.SHIPS:
            self._progress("Searching for mother ships", len(ships), constants.SHIPS)
            taken = {body.id for ship in ships for body in ship.bodies}
            if (ship := search.best_ship(taken, self._width, self._jobs)) is None:
                break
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
        rows = (self._load("timetables", inputs) or {"tables": []})["tables"]
        columns = ("depart_mjd", "days", "longitudes")
        tables = {
            r["asteroid"]: Timetable(r["asteroid"], *(np.array(r[c], float) for c in columns))
            for r in rows
        }
        missing = [body for body in self._flybys_mjd if body.id not in tables]
        for done, table in enumerate(
            self._map("Tabulating", partial(tabulate, ring=self.ring), missing), 1
        ):
            tables[table.asteroid] = table
            if done % _TABLES_A_SAVE == 0 or done == len(missing):
                self._save("timetables", inputs, tables=[asdict(each) for each in tables.values()])
        return tables

    @cached_property
    def assignment(self) -> np.ndarray:
        """The chances that are taken, each confirmed by an exact rendezvous."""
        inputs = _digest(asdict(self.ring), [(b.id, mjd) for b, mjd in self._flybys_mjd.items()])
        if saved := self._load("assignment", inputs):
            return np.array(
                [tuple(row[name] for name in CHANCE.fields or ()) for row in saved["transfers"]],
                CHANCE,
            )
        found = [
            chances(self.timetables[b.id], b, self.ring, mjd) for b, mjd in self._flybys_mjd.items()
        ]
        taken = every = np.concatenate([np.empty(0, CHANCE), *found])
        if len(every):
            annealed = self._map(
                "Choosing windows", partial(choose_windows, every), range(_ANNEALINGS)
            )
            taken = self._confirmed(every, max(annealed, key=lambda each: each.lightest_kg))
        taken = np.sort(taken, order="arrive_mjd")
        rows = [dict(zip(CHANCE.fields or (), row, strict=True)) for row in taken.tolist()]
        self._save("assignment", inputs, transfers=rows)
        return taken

    def _confirmed(self, every: np.ndarray, windows: Windows) -> np.ndarray:
        """Assign, and do so again without any chance whose exact flight misses its window."""
        for _ in range(_REPAIRS):
            taken = assign(every, windows)
            errors = [
                abs(t.depart_mjd + t.days - c["arrive_mjd"]) if t else np.inf
                for t, c in zip(self._exact(taken), taken, strict=True)
            ]
            is_good = np.array(errors) < windows.room_days(taken) + MARGIN_DAYS
            if is_good.all():
                break
            every = every[~np.isin(every, taken[~is_good])]
        return taken[is_good]

    @cached_property
    def transfers(self) -> list[RingTransfer | None]:
        """The exact rendezvous of each chance that is taken."""
        return self._exact(self.assignment)

    def _exact(self, taken: np.ndarray) -> list[RingTransfer | None]:
        tasks = [
            (self.catalog[asteroid], self.ring, station, depart, arrive - depart)
            for asteroid, station, depart, arrive, _ in taken.tolist()
        ]
        return [*self._map("Solving rendezvous", _take, tasks)]

    def _map(
        self, activity: str, function: Callable[[Any], Any], tasks: Sequence[Any]
    ) -> Iterator[Any]:
        for done, result in enumerate(map_in_order(function, tasks, self._jobs), start=1):
            self._progress(activity, done, len(tasks))
            yield result

    def _load(self, step: str, inputs: str = "") -> dict[str, Any] | None:
        if not (path := self.out / f"{step}.json").exists():
            return None
        saved = parse_versioned("".join(read_lines(path)), f"indirect-dyson-{step}", VERSION, path)
        return saved if saved["inputs"] == inputs else None

    def _save(self, step: str, inputs: str, **content: Any) -> None:
        write_versioned(
            self.out / f"{step}.json",
            f"indirect-dyson-{step}",
            VERSION,
            {"inputs": inputs, **content},
        )


def _take(task: tuple[Body, Ring, int, float, float]) -> RingTransfer | None:
    return take_chance(*task)


def _digest(*inputs: object) -> str:
    return json_digest(inputs)[:16]
