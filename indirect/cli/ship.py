"""`indirect ship`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from indirect.cli.options import (
    CatalogOption,
    FreeEpochsOption,
    JsonOption,
    OutOption,
    RulesOption,
    claim_out,
    default_out,
)
from indirect.cli.output import ExitStatus, cell, print_json, print_notes, print_table, print_text

_COLUMNS = {
    "From": ("from", "d"),
    "To": ("to", "d"),
    "Then": ("action", "s"),
    "Depart MJD": ("depart_mjd", ".2f"),
    "Days": ("tof_days", ".1f"),
    "Mass kg": ("initial_mass_kg", ".1f"),
    "Spent kg": ("propellant_kg", ".3f"),
    "Residual": ("residual", ".0e"),
    "H drift": ("hamiltonian_drift", ".0e"),
    "Wrong S": ("switching_violation", ".0e"),
}


def ship(
    sequence: Annotated[Path, typer.Argument(metavar="SEQUENCE", help="One 'body MJD' a line.")],
    catalog: CatalogOption = None,
    rules: RulesOption = "gtoc12",
    free_epochs: FreeEpochsOption = False,
    out: OutOption = None,
    as_json: JsonOption = False,
) -> ExitStatus:
    """Fly a sequence, and write its solution, summary and figures."""
    from indirect.contests.interface.ships import fly_ship
    from indirect.output.ship import save_ship

    out = out or default_out(sequence)
    with claim_out(out):
        summary = save_ship(fly_ship(sequence, catalog, rules=rules, free_epochs=free_epochs), out)
    print_notes(summary)
    if as_json:
        print_json(summary)
    else:
        _print_summary(summary, out)
    return ExitStatus.YES if summary["status"] == "ok" else ExitStatus.NO


def example(out: OutOption = None, as_json: JsonOption = False) -> ExitStatus:
    """Fly the bundled 711 kg GTOC12 ship. It needs no other file."""
    from indirect.contests.catalogs import EXAMPLE_CATALOG
    from indirect.contests.gtoc12.planets import EXAMPLE_SHIP

    return ship(EXAMPLE_SHIP, EXAMPLE_CATALOG, out=out or Path("out", "example"), as_json=as_json)


def _print_summary(summary: dict[str, Any], out: Path) -> None:
    rows = [
        (str(number), *(cell(leg.get(key), style) for key, style in _COLUMNS.values()))
        for number, leg in enumerate(summary["legs"], start=1)
    ]
    print_table(("Leg", *_COLUMNS), rows, text_columns=("Then",))
    print_text("")
    if summary["status"] != "ok":
        print_text(f"{summary['status']}: {summary['reason']}")
        return
    unit = summary["objective_unit"]
    spare = (
        f", with {summary['spare_kg']:.3f} kg of propellant to spare"
        if "spare_kg" in summary
        else ""
    )
    print_text(f"ok: {summary['objective']:.3f} {unit}{spare}, in {summary['solve_seconds']:.3f} s")
    if summary.get("mined_kg") == 0:
        print_text("Nothing is unloaded: that needs two visits to an asteroid, and then Earth.")
    if summary["residual"] is not None:
        print_text(f"Residual of the multipoint conditions: {summary['residual']:.0e}")
    for price in summary["prices"]:
        print_text(f"One {price['unit']} is worth {price['worth']:.4g} {unit}: {price['limit']}")
    if "largest_miss" in summary:
        print_text(
            f"Verified; the replay misses by {summary['largest_miss']['position_km']:.2g} km"
        )
    print_text(f"Wrote {', '.join(summary['files'])} in {out}")
