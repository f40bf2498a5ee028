"""`indirect campaign`."""

from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from indirect.cli.options import (
    CatalogOption,
    FreeEpochsOption,
    JobsOption,
    JsonOption,
    RulesOption,
    SchedulerOption,
    StoreOption,
    claim_out,
)
from indirect.cli.output import ExitStatus, print_json, print_note, print_text, progress_bar

_SHOWN_ERRORS = 20


def campaign(
    sequences: Annotated[
        list[Path],
        typer.Argument(metavar="SEQUENCE_OR_DIR...", help="A folder stands for its *.seq files."),
    ],
    out: StoreOption,
    catalog: CatalogOption = None,
    rules: RulesOption = "gtoc12",
    free_epochs: FreeEpochsOption = False,
    jobs: JobsOption = 1,
    scheduler: SchedulerOption = None,
    as_json: JsonOption = False,
) -> ExitStatus:
    """Fly many sequences into a store, and write ships.csv. A rerun skips finished work."""
    from indirect.campaigns.store import load_ships
    from indirect.contests.interface.campaigns import run_campaign
    from indirect.output.campaign import export_ships

    with claim_out(out), progress_bar("Flying") as progress:
        counts = run_campaign(
            sequences,
            out,
            catalog,
            rules=rules,
            free_epochs=free_epochs,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
        table = export_ships(out)
    if counts["invalid"]:
        for ship in islice((s for s in load_ships(out) if s.status == "invalid"), _SHOWN_ERRORS):
            print_note(f"error: {ship.reason}")
    if as_json:
        print_json({"counts": counts, "table": table})
    else:
        statuses = ", ".join(f"{n} {key}" for key, n in counts.items() if n and key != "skipped")
        print_text(f"{statuses}; {counts['skipped']} of them were done before. Wrote {table}")
    # A sequence that cannot be flown is a result; one that cannot be read is a mistake.
    return (
        ExitStatus.BAD_INPUT
        if counts["invalid"]
        else ExitStatus.YES
        if counts["ok"]
        else ExitStatus.NO
    )
