"""Solve many legs or sequences, which may name the contests' bodies and rules."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from indirect.astro.catalog import Catalog
from indirect.campaigns.campaign import Source, fly_into_store
from indirect.campaigns.leg_table import read_legs
from indirect.campaigns.legs import solve_rows
from indirect.contests.catalogs import load_catalog
from indirect.contests.interface.ships import CONTESTS, rules_named
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult
from indirect.legs.solve import Objective
from indirect.missions.ship import Setup
from indirect.workers.pool import worker_pool


def solve_legs(
    legs: Iterable[Leg] | str | Path,
    objective: Objective = "fuel",
    *,
    catalog: Catalog | str | Path | None = None,
    jobs: int = 1,
    effort: float = 1.0,
) -> Iterator[LegResult]:
    """Yield the result of each leg in order, in constant memory.

    Args:
        legs: The legs, or a table of them. A bad row gives an `invalid` result and costs no other.
        objective, effort: As for `solve_leg`.
        catalog: The asteroids that a table names, or their file.
        jobs: Processes to use; -1 is one for each core.
    """
    rows = read_legs(legs, catalog, CONTESTS) if isinstance(legs, str | Path) else legs
    return solve_rows(rows, objective, jobs, effort)


def run_campaign(
    sequences: Source | Iterable[Source],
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

    Args:
        sequences: Sequences, their files, or folders that stand for their `*.seq` files.
        jobs: Processes to use; -1 is one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        progress: Called with the number done, and the total if it is known.
    """
    sources = [sequences] if isinstance(sequences, Source) else sequences
    setup = Setup(rules_named(rules), load_catalog(catalog), free_epochs)
    return fly_into_store(sources, out, setup, CONTESTS, worker_pool(jobs, scheduler), progress)
