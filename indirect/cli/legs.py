"""`indirect legs`."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import IO, Annotated, Any

import typer

from indirect.cli.options import (
    CatalogOption,
    JobsOption,
    JsonOption,
    OutOption,
    claim_out,
    default_out,
)
from indirect.cli.output import ExitStatus, cell, print_note, print_table, print_text, progress_bar
from indirect.files.csv_text import csv_rows
from indirect.files.json_text import json_text

_SHOWN_ROWS = 40
_SHOWN = {
    "Name": ("name", "s"),
    "Status": ("status", "s"),
    "Days": ("tof_days", ".3f"),
    "Mass kg": ("initial_mass_kg", ".3f"),
    "Spent kg": ("propellant_kg", ".4f"),
    "Strategy": ("strategy", "s"),
}


def legs(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="One leg a row.")],
    objective: Annotated[
        str, typer.Option(metavar="fuel|time|time-to-orbit|mass", help="What to optimise.")
    ] = "fuel",
    catalog: CatalogOption = None,
    jobs: JobsOption = 1,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> ExitStatus:
    """Solve a table of legs, and write legs.csv."""
    from typing import cast

    from indirect.contests.interface.campaigns import solve_legs
    from indirect.legs.result import SUMMARY_KEYS
    from indirect.legs.solve import Objective

    results = solve_legs(table, cast(Objective, objective), catalog=catalog, jobs=jobs)
    counts: Counter[str] = Counter()
    shown = []
    # The JSON waits on disk, so that a fault late in the table cannot leave half an object.
    with (
        claim_out(out or default_out(table), table, catalog) as folder,
        tempfile.TemporaryFile("w+", encoding="utf-8") as spool,
    ):
        path = folder.path / folder.free_name("legs.csv")
        with csv_rows(path, SUMMARY_KEYS) as append, progress_bar("Solving legs") as progress:
            for done, result in enumerate(results, start=1):
                append(row := result.summary())
                counts[row["status"]] += 1
                if as_json:
                    spool.write(("," if done > 1 else "") + json_text(row, indent=None) + "\n")
                if done <= _SHOWN_ROWS:
                    shown.append(row)
                if row["status"] == "invalid" and counts["invalid"] <= _SHOWN_ROWS:
                    print_note(f"error: {result.reason}")
                progress(done, None)
        if as_json:
            _print_spooled(spool, counts)
        else:
            _print_rows(shown, counts, path)
    if counts["invalid"]:
        return ExitStatus.BAD_INPUT
    return ExitStatus.YES if counts["ok"] == counts.total() else ExitStatus.NO


def _print_spooled(spool: IO[str], counts: Counter[str]) -> None:
    print_text(f'{{"counts": {json_text(counts, indent=None)}, "legs": [')
    spool.seek(0)
    while lines := spool.readlines(1 << 20):
        print_text("".join(lines).rstrip())
    print_text("]}")


def _print_rows(rows: list[dict[str, Any]], counts: Counter[str], path: Path) -> None:
    cells = [[cell(row[key], style) for key, style in _SHOWN.values()] for row in rows]
    print_table(list(_SHOWN), cells, text_columns=("Name", "Status", "Strategy"))
    if hidden := counts.total() - len(rows):
        print_text(f"and {hidden} more")
    print_text("")
    for row in rows:
        if row["status"] not in ("ok", "invalid"):
            print_text(f"{row['name']}: {row['reason']}")
    print_text(
        ", ".join(f"{count} {status}" for status, count in counts.items()) + f". Wrote {path}"
    )
