"""`indirect legs`."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import IO, Annotated, Any, cast

import typer

from indirect.cli import options, show
from indirect.cli.show import ExitStatus
from indirect.files.csv_text import csv_rows
from indirect.files.json_text import json_text
from indirect.status import Status

_SHOWN_ROWS = 40  # about a screenful; the file has them all
_CHARACTERS_AT_ONCE = 1 << 20  # of the spooled JSON; bounds the memory
_SHOWN = {
    "Name": ("name", "s"),
    "Status": ("status", "s"),
    "Days": ("tof_days", ".3f"),
    "Mass kg": ("initial_mass_kg", ".3f"),
    "Spent kg": ("propellant_kg", ".4f"),
    "Dv km/s": ("delta_v_km_s", ".3f"),
}


def legs(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="One leg a row.")],
    objective: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="What to optimise: fuel, fuel-to-orbit, time, time-to-orbit or mass.",
        ),
    ] = "fuel",
    effort: options.Effort = 1.0,
    catalog: options.Catalog = None,
    ephemeris: Annotated[
        str | None,
        typer.Option(metavar="de440", help="Use the real planets, not GTOC12's ellipses."),
    ] = None,
    kernel: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="An SPK file of bodies. Repeat it for more."),
    ] = None,
    export: Annotated[
        bool,
        typer.Option(
            "--export", help="Also write row N's trajectory files and figures, in leg-N/."
        ),
    ] = False,
    jobs: options.Jobs = 1,
    out: options.Out = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Solve a table of legs, and write legs.csv."""
    from indirect.contests.interface.campaigns import solve_legs
    from indirect.legs.result import SUMMARY_KEYS
    from indirect.legs.solve import Objective

    results = solve_legs(
        table,
        cast(Objective, objective),
        catalog=catalog,
        jobs=jobs,
        effort=effort,
        ephemeris=ephemeris,
        kernels=kernel or (),
    )
    counts: Counter[str] = Counter()
    shown = []
    # The JSON waits on disk, so that a fault late in the table cannot leave half an object.
    with (
        options.claim_out(
            out or options.default_out(table), table, catalog, *kernel or ()
        ) as folder,
        tempfile.TemporaryFile("w+", encoding="utf-8") as spool,
    ):
        path = folder.path / folder.free_name("legs.csv")
        with csv_rows(path, SUMMARY_KEYS) as append, show.progress_bar("Solving legs") as progress:
            for done, result in enumerate(results, start=1):
                append(row := result.summary())
                counts[row["status"]] += 1
                if export:
                    _export(result, folder.path / f"leg-{done}")
                if as_json:
                    spool.write(("," if done > 1 else "") + json_text(row, indent=None) + "\n")
                if done <= _SHOWN_ROWS:
                    shown.append(row)
                if result.status == Status.INVALID and counts[Status.INVALID] <= _SHOWN_ROWS:
                    show.note(f"error: {result.reason}")
                progress(done, None)
        if as_json:
            _print_spooled(spool, counts)
        else:
            _print_rows(shown, counts, path)
    if counts[Status.INVALID]:
        return ExitStatus.BAD_INPUT
    return ExitStatus.YES if counts[Status.OK] == counts.total() else ExitStatus.NO


def _export(result: Any, directory: Path) -> None:
    from indirect.output.result import save_result

    save_result(result, directory)


def _print_spooled(spool: IO[str], counts: Counter[str]) -> None:
    show.line(f'{{"counts": {json_text(counts, indent=None)}, "legs": [')
    spool.seek(0)
    while lines := spool.readlines(_CHARACTERS_AT_ONCE):
        show.line("".join(lines).rstrip())
    show.line("]}")


def _print_rows(rows: list[dict[str, Any]], counts: Counter[str], path: Path) -> None:
    cells = [[show.cell(row[key], style) for key, style in _SHOWN.values()] for row in rows]
    show.table(list(_SHOWN), cells, text_columns=("Name", "Status"))
    if hidden := counts.total() - len(rows):
        show.line(f"and {hidden} more")
    show.line("")
    for row in rows:
        if row["status"] not in (Status.OK, Status.INVALID):
            show.line(f"{row['name']}: {row['reason']}")
        for note in row["notes"]:
            show.line(f"{row['name']}: {note}")
    show.line(f"{show.counts_text(counts)}. Wrote {path}")
