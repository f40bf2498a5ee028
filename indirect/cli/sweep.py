"""`indirect sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from indirect.cli.options import JobsOption, JsonOption, OutOption, claim_out, default_out
from indirect.cli.output import (
    ExitStatus,
    cell,
    print_json,
    print_note,
    print_table,
    print_text,
    progress_bar,
)


def sweep(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A TOML file.")],
    jobs: JobsOption = 1,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> ExitStatus:
    """Follow an optimum along one or two parameters. A rerun goes on where it stopped."""
    from indirect.contests.interface.studies import load_study
    from indirect.contests.interface.studies import sweep as run
    from indirect.output.study import save_study
    from indirect.studies import journal

    out = out or default_out(study)
    with claim_out(out):
        try:
            with progress_bar("Sweeping") as progress:
                summary = save_study(run(study, out=out, jobs=jobs, progress=progress), out)
        except KeyboardInterrupt:
            if (out / journal.NAME).exists():
                save_study(load_study(out), out)
                print_note(f"Interrupted. The finished points are in {out}; run it again to go on.")
            raise
    if as_json:
        print_json(summary)
    else:
        if summary["events"]:
            numbers = [*summary["parameters"], summary["cost"]]
            rows = [
                [*(cell(row[key], ".8g") for key in numbers), row["event"]]
                for row in summary["events"]
            ]
            print_table([*numbers, "event"], rows, text_columns=("event",))
        counts = ", ".join(f"{count} {status}" for status, count in summary["counts"].items())
        print_text(
            f"Points: {counts}. Wrote {', '.join([journal.NAME, *summary['files']])} in {out}"
        )
    return ExitStatus.YES if summary["status"] == "ok" else ExitStatus.NO
