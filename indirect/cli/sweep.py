"""`indirect sweep`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from indirect.cli import options, show
from indirect.cli.show import ExitStatus, Summary


def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML file.")],
    jobs: options.Jobs = 1,
    out: options.Out = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Follow an optimum along one or two parameters. A rerun goes on where it stopped."""
    from indirect.contests.interface.studies import load_study
    from indirect.contests.interface.studies import sweep as run
    from indirect.output.study import save_study
    from indirect.studies import journal

    out = out or options.default_out(study)
    with options.claim_out(out):
        try:
            with show.progress_bar("Sweeping") as progress:
                summary = save_study(run(study, out=out, jobs=jobs, progress=progress), out)
        except KeyboardInterrupt:
            if (out / journal.NAME).exists():
                save_study(load_study(out), out)
                show.note(f"Interrupted. The finished points are in {out}; run it again to go on.")
            raise
    return show.result(summary, as_json, partial(_print_study, out / journal.NAME))


def _print_study(journal: Path, summary: Summary) -> None:
    from indirect.astro.epochs import format_date

    if events := summary["events"]:
        numbers = [*summary["parameters"], summary["cost"]]
        rows = [[*(show.cell(row[key], ".8g") for key in numbers), row["event"]] for row in events]
        show.table([*numbers, "event"], rows, prose_column="event")
    if (best := summary["best"]) and len(summary["parameters"]) > 1:
        show.line(f"Best: {summary['cost']} {best[summary['cost']]:.8g}")
        for name in summary["parameters"]:
            date = f" ({format_date(best[name])[:10]})" if name.endswith("_mjd") else ""
            show.line(f"  at {name} {best[name]:.8g}{date}")
    files = ", ".join([journal.name, *summary["files"]])
    show.line(f"Points: {show.counts_text(summary['counts'])}. Wrote {files} in {journal.parent}")
