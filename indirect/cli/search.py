"""`indirect search`."""

from dataclasses import asdict
from typing import Annotated

import typer

from indirect.cli import options, show
from indirect.cli.show import ExitStatus
from indirect.status import Status

_MINUTES_HELP = "Wall time; five by default."
_TASKS_HELP = "Stop at this many tasks in all, whatever the time."


def search(
    out: options.Store,
    catalog: options.Catalog = None,
    rules: options.Rules = "gtoc12",
    bonus: options.Bonus = None,
    minutes: Annotated[float | None, typer.Option(metavar="M", help=_MINUTES_HELP)] = None,
    tasks: Annotated[int | None, typer.Option(metavar="N", help=_TASKS_HELP)] = None,
    seed: Annotated[int, typer.Option(metavar="S", help="Seed of the random choices.")] = 0,
    jobs: options.Jobs = -1,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Search a catalogue for GTOC12 ships or a GTOC2 tour. A rerun goes on from the last."""
    from indirect.contests.gtoc2.search.planning import BEST
    from indirect.contests.interface.search import search_ships
    from indirect.output.campaign import export_ships

    with options.claim_out(out, catalog, bonus), show.progress_bar("Searching") as progress:
        found = search_ships(
            out,
            catalog,
            rules=rules,
            bonus=bonus,
            minutes=minutes,
            tasks=tasks,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        table = export_ships(out)
    if as_json:
        status = Status.OK if found.pool_size else Status.NOT_CONVERGED
        show.json({"status": status, **asdict(found)})
    elif found.pool_size and rules.lower() == "gtoc2":
        show.line(f"{found.pool_size} tours so far; the best scores {found.objective:.3f} kg/yr")
        show.line(f"Wrote {out / BEST} and {table}")
    elif found.pool_size:
        weighted = f", and the best weighted score is {found.objective:.3f} kg" * bool(bonus)
        best = f"the most that a ship mines is {found.best_ship_kg:.3f} kg{weighted}"
        show.line(f"{found.pool_size} ships and groups so far; {best}")
        show.line(
            f"Wrote {table}. Choose a fleet with: indirect fleet {out}"
            + f" --bonus {bonus}" * bool(bonus)
        )
    else:
        show.line("No ship was found. Search for longer, or in a larger catalogue.")
    return ExitStatus.YES if found.pool_size else ExitStatus.NO
