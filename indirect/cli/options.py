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
