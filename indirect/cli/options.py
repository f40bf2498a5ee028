"""Options that mean the same in every command that has them."""

from pathlib import Path
from typing import Annotated

import typer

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


def default_out(source: Path) -> Path:
    """The folder for results when --out is not given."""
    return Path("out", source.name.partition(".")[0])
