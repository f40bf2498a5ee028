"""Search a catalogue under a contest's rules."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from indirect.astro.catalog import Catalog
from indirect.campaigns.campaign import solver_stamp
from indirect.campaigns.rounds import Limits, run_rounds
from indirect.campaigns.store import open_store
from indirect.contests.catalogs import load_catalog
from indirect.contests.gtoc2.rules import Gtoc2
from indirect.contests.gtoc2.search.planning import TourPlanner
from indirect.contests.gtoc12.bonus import read_bonus
from indirect.contests.gtoc12.fleet import Pool
from indirect.contests.gtoc12.search.planning import FleetPlanner
from indirect.contests.interface.ships import rules_named
from indirect.errors import InputError
from indirect.files.folder import claim
from indirect.missions.record import record_path
from indirect.output.ship import write_flown
from indirect.progress import shown_in_notebook
from indirect.workers.pool import worker_pool

BEST = Path("best.seq")


@dataclass(frozen=True)
class SearchResult:
    """What a store holds after a search. With no ship, the figures are zero.

    Attributes:
        best_ship_kg: In GTOC12, the most that one ship mines; in a cooperating group, the mean.
            In GTOC2, the final mass of the best tour.
        pool_size: Ships and groups that fly, counting each set of asteroids once.
        tasks: Those done with this seed, catalogue and bonus table, in all runs.
        objective: That ship's score: kg mined, or kg/yr in GTOC2.
    """

    best_ship_kg: float
    pool_size: int
    tasks: int
    objective: float = 0.0


@shown_in_notebook("Searching")
def search_ships(
    out: str | Path,
    catalog: Catalog | str | Path | None = None,
    *,
    rules: str = "gtoc12",
    minutes: float | None = None,
    tasks: int | None = None,
    seed: int = 0,
    bonus: str | Path | None = None,
    jobs: int = -1,
    scheduler: str | None = None,
    progress: Callable[[float, float | None], None] | None = None,
) -> SearchResult:
    """Search a catalogue for ships, going on from any search that is in the folder `out`.

    Args:
        rules: `gtoc12`, or `gtoc2`, whose best tour is also written to `best.seq` there.
        minutes: Wall time. The default is five, or no limit if `tasks` is given.
        tasks: Stop when this many tasks are done, counting earlier runs. With one seed and no
            `minutes`, that gives the same ships on any number of workers.
        bonus: The file of GTOC12's bonus coefficients, whose weighted score is then sought.
        jobs: Processes to use; -1 is one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        progress: Called with the work done and its total, in tasks or else in seconds.
    """
    limits, contest = Limits(minutes, tasks), rules_named(rules)
    if seed < 0:
        raise InputError(f"the seed is {seed}", "give a whole number from 0")
    if isinstance(contest, Gtoc2) and bonus is not None:
        raise InputError("GTOC2 has no bonus", "leave the bonus table out, or search for gtoc12")
    catalog, table = load_catalog(catalog), None if bonus is None else read_bonus(bonus)
    is_tour = isinstance(contest, Gtoc2)
    planner = TourPlanner(catalog, seed) if is_tour else FleetPlanner(catalog, seed, table)
    with open_store(out, catalog.source, bonus) as store, worker_pool(jobs, scheduler) as workers:
        done = run_rounds(planner, store, workers, limits, solver_stamp(contest), progress)
        if isinstance(planner, FleetPlanner):
            (pool := Pool()).add(store.ships(records=False))
            best_kg = max(map(Pool.kg_a_ship, ships := pool.ships()), default=0.0)
            return SearchResult(best_kg, len(ships), done, best_kg)
        tours = planner.flown(store.ships())
        with claim(out) as folder, folder.replacing(BEST.name, record_path(BEST).name) as drafts:
            if not (tours and (best := tours[0]).sequence):
                return SearchResult(0.0, 0, done)
            write_flown(drafts, BEST, best.sequence)
    return SearchResult(best.final_mass_kg or 0.0, len(tours), done, best.objective or 0.0)
