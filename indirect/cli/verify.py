"""`indirect verify`."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indirect.cli import options, show
from indirect.cli.show import ExitStatus

if TYPE_CHECKING:
    from indirect.contests.verdict import Verdict


class Contest(StrEnum):
    """The contests whose solution files can be verified."""

    GTOC12 = "gtoc12"
    GTOC11 = "gtoc11"


def verify(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="The solution file.")],
    catalog: options.Catalog = None,
    rules: Annotated[
        Contest, typer.Option(case_sensitive=False, help="The contest whose rules apply.")
    ] = Contest.GTOC12,
    bonus: options.Bonus = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Check a solution file against a contest's rules, and score it."""
    from indirect.contests.interface.verify import verify as check

    with show.progress_bar("Replaying") as progress:
        verdict = check(result, catalog, bonus, rules=rules, progress=progress)
    if as_json:
        show.json({"valid": verdict.valid, "rules": rules, **asdict(verdict)})
    else:
        _print_verdict(result, verdict, rules)
    return ExitStatus.YES if verdict.valid else ExitStatus.NO


def _print_verdict(path: Path, verdict: "Verdict", rules: Contest) -> None:
    # One finding a line, however long, so that the list can be searched.
    for kind, findings in (("warning", verdict.warnings), ("violation", verdict.violations)):
        for finding in findings:
            show.line(f"{path}, line {finding.line}: {kind}: {finding.message} [{finding.rule}]")
    if verdict.warnings or verdict.violations:
        show.line("")

    miss = verdict.largest_miss
    rows = [
        ("Ships", verdict.ships, ""),
        ("Asteroids", verdict.asteroids, ""),
        ("Mass delivered", f"{verdict.mined_kg:.3f}", "kg"),
        ("Score", f"{verdict.score:.3f}", "kg" if rules is Contest.GTOC12 else ""),
        ("Largest miss in position", f"{miss.position_km:.3g}", "km"),
        ("Largest miss in velocity", f"{miss.velocity_km_s:.3g}", "km/s"),
        ("Largest miss in mass", f"{miss.mass_kg:.3g}", "kg"),
    ]
    show.table(("Quantity", "Value", "Unit"), rows, text_columns=("Quantity", "Unit"))

    count = len(verdict.violations)
    outcome = "valid" if verdict.valid else f"invalid: {count} violation{'s' * (count > 1)}"
    show.line(f"\n{path} is {outcome}.")
