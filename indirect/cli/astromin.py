"""`indirect astromin`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from indirect.cli import options, show
from indirect.cli.show import ExitStatus, Summary
from indirect.status import Status

HELP = "ASTROMIN: impulsive missions to asteroids."


def tour(
    catalog: options.Catalog = None,
    at_least: Annotated[int, typer.Option(metavar="N", help="The fewest asteroids to visit.")] = 2,
    out: options.Out = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Visit the most asteroids a year."""
    return _design("tour", catalog, out, as_json, at_least=at_least)


def sample_return(
    catalog: options.Catalog = None,
    return_km_s: Annotated[float, typer.Option(help="Allowed speed relative to Earth.")] = 0.0,
    out: options.Out = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Bring the most kilograms a year back to Earth."""
    return _design("sample-return", catalog, out, as_json, return_km_s=return_km_s)


def _design(
    mission: str, catalog: Path | None, out: Path | None, as_json: bool, **settings: Any
) -> ExitStatus:
    from indirect.contests.astromin.report import design_astromin

    out = out or Path("out", mission)
    with show.progress_bar("Searching, then refining") as progress:
        summary = design_astromin(mission, out, catalog, progress=progress, **settings)
    return show.result(summary, as_json, partial(_print_design, out))


def _print_design(out: Path, summary: Summary) -> None:
    if summary["status"] == Status.OK:
        show.line((out / summary["files"][0]).read_text(encoding="utf-8"))
    show.outcome(summary, out)


COMMANDS = (tour, sample_return)
