"""Solve many legs or sequences, which may name the contests' bodies and rules."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from indirect.astro.catalog import Catalog
from indirect.campaigns.campaign import Source, fly_into_store
from indirect.campaigns.leg_table import read_legs
from indirect.campaigns.legs import solve_rows
from indirect.campaigns.missions import solve_into_folders, sorted_sources
from indirect.contests.catalogs import load_catalog
from indirect.contests.interface.ships import CONTESTS, rules_named
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult
from indirect.legs.solve import Objective
from indirect.missions.own.mission import Mission
from indirect.missions.ship import Setup
from indirect.progress import shown_in_notebook
from indirect.status import Status
from indirect.workers.pool import worker_pool


def solve_legs(
    legs: Iterable[Leg] | str | Path,
    objective: Objective = "fuel",
    *,
    catalog: Catalog | str | Path | None = None,
    jobs: int = 1,
    effort: float = 1.0,
    ephemeris: str | None = None,
    kernels: Iterable[str | Path] = (),
) -> Iterator[LegResult]:
    """Yield the result of each leg in order, in constant memory.

    Args:
        legs: The legs, or a table of them. A bad row gives an `invalid` result and costs no other.
        objective, effort: As for `solve_leg`.
        catalog: The asteroids that a table names, or their file.
        jobs: Processes to use; -1 is one for each core.
        ephemeris: "de440" makes a table's planets the real ones, in place of GTOC12's ellipses.
        kernels: SPK files of bodies that a table names.
    """
    vocabulary = CONTESTS.with_ephemeris(ephemeris, kernels)
    rows = read_legs(legs, catalog, vocabulary) if isinstance(legs, str | Path) else legs
    return solve_rows(rows, objective, jobs, effort)


@shown_in_notebook("Flying")
def run_campaign(
    sequences: Source | Mission | Iterable[Source | Mission],
    out: str | Path,
    catalog: Catalog | str | Path | None = None,
    *,
    rules: str = "gtoc12",
    free_epochs: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[float, float | None], None] | None = None,
) -> dict[str, int]:
    """Fly sequences into the store of the folder `out`, skipping those that it has.

    Returns how many have each status, and how many of all were `skipped`. `load_ships` reads them.
    Missions each get a folder in `out` instead, and a row of `missions.csv`.

    Args:
        sequences: Sequences or missions, or their files. A folder stands for its `*.seq` files, or
            if it has none for its `*.toml` files.
        jobs: Processes to use; -1 is one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        progress: Called with the number done, and the total if it is known.
    """
    ships, missions = sorted_sources(
        [sequences] if isinstance(sequences, Source | Mission) else sequences
    )
    setup, counts = Setup(rules_named(rules), load_catalog(catalog), free_epochs), Counter[str]()
    if ships is not None:
        counts.update(
            fly_into_store(ships, out, setup, CONTESTS, worker_pool(jobs, scheduler), progress)
        )
    if missions:
        from indirect.output.result import save_with  # matplotlib is slow to load

        counts.update(
            solve_into_folders(missions, out, save_with, worker_pool(jobs, scheduler), progress)
        )
    return {name: counts[name] for name in (*(status.value for status in Status), "skipped")}
