"""Options that mean the same in every command that has them."""

import os
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Annotated

import typer

from indirect.files.folder import Folder, claim

CatalogOption = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="FILE",
        help="The asteroid catalogue. By default, the file that INDIRECT_CATALOG names, "
        "or else the few asteroids of the bundled examples.",
    ),
]
BonusOption = Annotated[
    Path | None,
    typer.Option("--bonus", metavar="FILE", help="GTOC12's table of bonus coefficients."),
]
JsonOption = Annotated[
    bool, typer.Option("--json", help="Print one JSON object on standard output and nothing else.")
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", help="The folder for results. By default, one under out/."
    ),
]
RulesOption = Annotated[
    str, typer.Option("--rules", metavar="gtoc12|gtoc2", help="The contest whose rules apply.")
]
FreeEpochsOption = Annotated[
    bool, typer.Option("--free-epochs", help="Optimise every epoch and the launch mass.")
]
JobsOption = Annotated[
    int, typer.Option("--jobs", metavar="N", help="Processes to use; -1 is one for each core.")
]


SchedulerOption = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Use the workers of this Dask scheduler."),
]
StoreOption = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="The folder that keeps the results.")
]


def claim_out(out: Path, *inputs: Path | None) -> AbstractContextManager[Folder]:
    """Hold the folder of results for a whole command. The user's catalogue counts as an input."""
    from indirect.astro.catalog import CATALOG_VARIABLE

    return claim(out, *inputs, os.environ.get(CATALOG_VARIABLE))


def default_out(source: Path) -> Path:
    """The folder for results when --out is not given."""
    return Path("out", source.name.partition(".")[0])
