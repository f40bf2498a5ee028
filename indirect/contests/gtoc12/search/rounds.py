"""Fill a store with good GTOC12 ships, round by round."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from indirect.astro.catalog import Catalog, fingerprint
from indirect.campaigns.campaign import solver_stamp
from indirect.campaigns.store import open_store
from indirect.contests.catalogs import load_catalog
from indirect.contests.gtoc12.bonus import read_bonus
from indirect.contests.gtoc12.fleet import Pool
from indirect.contests.gtoc12.rules import Gtoc12
from indirect.contests.gtoc12.search.planning import TASKS_PER_ROUND, Planner
from indirect.contests.gtoc12.search.task import run_task
from indirect.errors import InputError
from indirect.files.json_text import json_digest
from indirect.progress import shown_in_notebook
from indirect.workers.pool import worker_pool

_USUAL_SECONDS = 300.0  # the default that `search_ships` documents
_WINDING_DOWN_SECONDS = 9.0  # for the tasks that are under way; by trial
_FLEET_TASKS = 2  # in a round, or one for each worker if only the clock ends the search


@dataclass(frozen=True)
class SearchResult:
    """What a store holds after a search.

    Attributes:
        best_ship_kg: The most that one ship mines; in a cooperating group, the mean.
        pool_size: Ships and groups that fly, counting each set of asteroids once.
        tasks: Those done with this seed, catalogue and bonus table, in all runs.
    """

    best_ship_kg: float
    pool_size: int
    tasks: int


@shown_in_notebook("Searching")
def search_ships(
    out: str | Path,
    catalog: Catalog | str | Path | None = None,
    *,
    minutes: float | None = None,
    tasks: int | None = None,
    seed: int = 0,
    bonus: str | Path | None = None,
    jobs: int = -1,
    scheduler: str | None = None,
    progress: Callable[[float, float | None], None] | None = None,
) -> SearchResult:
    """Search a catalogue for GTOC12 ships, going on from any search that is in the folder `out`.

    Args:
        minutes: Wall time. The default is five, or no limit if `tasks` is given.
        tasks: Stop when this many tasks are done, counting earlier runs. With one seed and no
            `minutes`, that gives the same ships on any number of workers.
        bonus: The file of GTOC12's bonus coefficients, whose weighted score is then sought.
        jobs: Processes to use; -1 is one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        progress: Called with the work done and its total, in tasks or else in seconds.
    """
    began = time.monotonic()
    for name, value in (("minutes", minutes), ("tasks", tasks)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name} is {value}", "give a positive number")
    if seed < 0:
        raise InputError(f"the seed is {seed}", "give a whole number from 0")
    seconds = 60 * minutes if minutes else math.inf if tasks else _USUAL_SECONDS
    deadline = began + max(seconds - _WINDING_DOWN_SECONDS, seconds / 2)
    catalog = load_catalog(catalog)
    table = None if bonus is None else read_bonus(bonus)
    planner, name = Planner(catalog, seed, table), f"{fingerprint(catalog)} {seed}"
    name += f" {json_digest(table.coefficients)[:16]}" if table else ""

    def is_late() -> bool:
        return bool(done) and time.monotonic() > deadline

    with open_store(out, catalog.source, bonus) as store, worker_pool(jobs, scheduler) as workers:
        done, known = store.tasks_done(name), -1
        fleets = _FLEET_TASKS if tasks else workers.count
        for number in count() if planner.has_asteroids else ():
            size = min(TASKS_PER_ROUND, (tasks or math.inf) - number * TASKS_PER_ROUND)
            if size <= 0 or is_late():
                break
            if not (left := [task for task in range(int(size)) if (number, task) not in done]):
                continue
            planner.learn(store.ships(range(known, number), records=False))
            plan, known = planner.plan(number, left, fleets, deadline - time.monotonic()), number
            for index, ships in workers.finish(run_task, plan, is_late):
                store.add(ships, solver_stamp(Gtoc12()), (name, number, left[index]))
                done.add((number, left[index]))
                if progress and tasks:
                    progress(len(done), tasks)
                elif progress:
                    progress(int(time.monotonic() - began), int(seconds))
        pool = Pool()
        pool.add(store.ships(records=False))
    ships = pool.ships()
    return SearchResult(max(map(Pool.kg_a_ship, ships), default=0.0), len(ships), len(done))
