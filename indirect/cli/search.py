"""`indirect search`."""

from dataclasses import asdict
from typing import Annotated

import typer

from indirect.cli.options import (
    CatalogOption,
    JobsOption,
    JsonOption,
    SchedulerOption,
    StoreOption,
    claim_out,
)
from indirect.cli.output import ExitStatus, print_json, print_text, progress_bar


def search(
    out: StoreOption,
    catalog: CatalogOption = None,
    minutes: Annotated[
        float | None, typer.Option(metavar="M", help="Wall time; five by default.")
    ] = None,
    tasks: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Stop at this many neighbourhoods in all, whatever the time."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Seed of the random choices.")] = 0,
    jobs: JobsOption = -1,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> ExitStatus:
    """Search a catalogue for GTOC12 ships. A rerun goes on from the last."""
    from indirect.contests.gtoc12.search.rounds import search_ships
    from indirect.output.campaign import export_ships

    with claim_out(out), progress_bar("Searching") as progress:
        found = search_ships(
            out,
            catalog,
            minutes=minutes,
            tasks=tasks,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        table = export_ships(out)
    if as_json:
        print_json({"status": "ok" if found.pool_size else "not-converged", **asdict(found)})
    elif found.pool_size:
        print_text(f"{found.pool_size} ships so far; the best mines {found.best_ship_kg:.3f} kg")
        print_text(f"Wrote {table}. Choose a fleet with: indirect fleet {out}")
    else:
        print_text(
            "No ship was found. Search for longer, or in a catalogue with more of the main belt."
        )
    return ExitStatus.YES if found.pool_size else ExitStatus.NO
