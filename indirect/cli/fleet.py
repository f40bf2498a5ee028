"""`indirect fleet`."""

from pathlib import Path
from typing import Annotated

import typer

from indirect.cli.options import BonusOption, JsonOption, OutOption, claim_out
from indirect.cli.output import ExitStatus, cell, print_json, print_notes, print_table, print_text


def fleet(
    stores: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders of campaigns or searches.")
    ],
    catalog: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A catalogue that the ships must agree with."),
    ] = None,
    bonus: BonusOption = None,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> ExitStatus:
    """Choose the best GTOC12 fleet from stored ships."""
    from indirect.contests.gtoc12.fleet import choose_fleet
    from indirect.contests.gtoc12.fleet_report import save_fleet

    out = out or Path("out", "fleet")
    with claim_out(out):
        summary = save_fleet(choose_fleet(stores, catalog, bonus=bonus), out)
    print_notes(summary)
    if as_json:
        print_json(summary)
    elif summary["status"] != "ok":
        print_text(f"{summary['status']}: {summary['reason']}")
    else:
        rows = [
            (
                group["name"],
                str(group["ships"]),
                str(len(group["asteroids"])),
                cell(group["mined_kg"], ".3f"),
            )
            for group in summary["groups"]
        ]
        print_table(("Name", "Ships", "Asteroids", "Mined kg"), rows, text_columns=("Name",))
        weighted = f" ({summary['score_kg']:.3f} kg with the bonus)" if bonus else ""
        mined = f"{summary['mined_kg']:.3f} kg{weighted}"
        print_text(f"\nok: a fleet of {summary['ships']} mines {mined}, verified")
        if not summary["is_optimal"]:
            print_text("The choice reached its limit of work, so a better one is not ruled out.")
        print_text(f"Wrote {', '.join(summary['files'])} in {out}")
    return ExitStatus.YES if summary["status"] == "ok" else ExitStatus.NO
