"""`indirect astromin`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from indirect.cli.options import CatalogOption, JsonOption, OutOption
from indirect.cli.output import ExitStatus, print_json, print_notes, print_text, progress_bar

HELP = "ASTROMIN: impulsive missions to asteroids."


def tour(
    catalog: CatalogOption = None,
    at_least: Annotated[int, typer.Option(metavar="N", help="The fewest asteroids to visit.")] = 2,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> ExitStatus:
    """Visit the most asteroids a year."""
    return _design("tour", catalog, out, as_json, at_least=at_least)


def sample_return(
    catalog: CatalogOption = None,
    return_km_s: Annotated[float, typer.Option(help="Allowed speed relative to Earth.")] = 0.0,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> ExitStatus:
    """Bring the most kilograms a year back to Earth."""
    return _design("sample-return", catalog, out, as_json, return_km_s=return_km_s)


def _design(
    mission: str, catalog: Path | None, out: Path | None, as_json: bool, **options: Any
) -> ExitStatus:
    from indirect.contests.astromin.report import design_astromin

    out = out or Path("out", mission)
    with progress_bar("Searching, then refining") as progress:
        summary = design_astromin(mission, out, catalog, progress=progress, **options)
    print_notes(summary)
    if as_json:
        print_json(summary)
    elif summary["status"] == "ok":
        print_text((out / summary["files"][0]).read_text(encoding="utf-8"))
        print_text(f"Wrote {', '.join(summary['files'])} in {out}")
    else:
        print_text(f"{summary['status']}: {summary['reason']}")
    return ExitStatus.YES if summary["status"] == "ok" else ExitStatus.NO


COMMANDS = (tour, sample_return)
