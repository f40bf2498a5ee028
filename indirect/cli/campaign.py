"""`indirect campaign`."""

from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from indirect.cli import options, show
from indirect.cli.show import ExitStatus
from indirect.status import Status

_SHOWN_ERRORS = 20  # about a screenful; the table has them all
_HELP = "A folder stands for its *.seq files."


def campaign(
    sequences: Annotated[list[Path], typer.Argument(metavar="SEQUENCE_OR_DIR...", help=_HELP)],
    out: options.Store,
    catalog: options.Catalog = None,
    rules: options.Rules = "gtoc12",
    free_epochs: options.FreeEpochs = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Fly many sequences into a store, and write ships.csv. A rerun skips finished work."""
    from indirect.campaigns.store import load_ships
    from indirect.contests.interface.campaigns import run_campaign
    from indirect.output.campaign import export_ships

    with options.claim_out(out), show.progress_bar("Flying") as progress:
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
    if counts[Status.INVALID]:
        invalid = (ship for ship in load_ships(out) if ship.status == Status.INVALID)
        for ship in islice(invalid, _SHOWN_ERRORS):
            show.note(f"error: {ship.reason}")
    if as_json:
        show.json({"counts": counts, "table": table})
    else:
        statuses = show.counts_text({key: n for key, n in counts.items() if n and key != "skipped"})
        show.line(f"{statuses}; {counts['skipped']} of them were done before. Wrote {table}")
    # A sequence that cannot be flown is a result; one that cannot be read is a mistake.
    if counts[Status.INVALID]:
        return ExitStatus.BAD_INPUT
    return ExitStatus.YES if counts[Status.OK] else ExitStatus.NO
