"""`indirect dyson`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from indirect.cli import options, show
from indirect.cli.show import ExitStatus

HELP = "GTOC11: build twelve stations from asteroids."
_STEPS = {
    "ring": ("ring", "Choose the ring."),
    "search": ("search", "Search for the ten mother ships."),
    "tables": ("tables", "Tabulate each asteroid's departure against its arrival phase."),
    "assign": ("assign", "Choose the building windows, and assign asteroids to stations."),
    "solution": ("solution", "Write the verified solution file, and score it."),
    "all": ("solution", "Run every step that is not done yet."),
}


def transfer(
    asteroid: Annotated[int, typer.Argument(metavar="ASTEROID", help="Its ID.")],
    catalog: options.Catalog = None,
    radius_au: Annotated[float, typer.Option(help="The ring's radius.")] = 1.1,
    i_deg: Annotated[float, typer.Option(help="Its inclination.")] = 0.0,
    node_deg: Annotated[float, typer.Option(help="Its ascending node.")] = 0.0,
    depart_mjd: Annotated[
        str, typer.Option(metavar="MJD", help="When the thrust starts; or a date.")
    ] = "95739",
    station: Annotated[int | None, typer.Option(help="Meet this station, 1 to 12.")] = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Solve one asteroid's least-time transfer to the ring."""
    from indirect.contests.gtoc11.report import transfer_to_ring

    ring = {"radius_au": radius_au, "i_deg": i_deg, "node_deg": node_deg}
    summary = transfer_to_ring(asteroid, catalog, **ring, depart_mjd=depart_mjd, station=station)
    return show.result(summary, as_json)


def mothership(
    sequence: options.SequenceFile, catalog: options.Catalog = None, as_json: options.Json = False
) -> ExitStatus:
    """Re-time a mother ship, and optimise its flyby velocities."""
    from indirect.contests.gtoc11.report import retime_mothership

    return show.result(retime_mothership(sequence, catalog), as_json)


def _step_command(name: str, step: str, description: str) -> Callable[..., ExitStatus]:
    def command(
        catalog: options.Catalog = None,
        out: options.Out = None,
        width: Annotated[int, typer.Option(metavar="N", help="Of the search for ships.")] = 2000,
        jobs: options.Jobs = -1,
        as_json: options.Json = False,
    ) -> ExitStatus:
        from indirect.contests.gtoc11.report import build_dyson

        out = out or Path("out", "dyson")
        with show.progress_bar("Reading") as bar:

            def tell(activity: str, done: float, total: float | None) -> None:
                bar(done, total, activity)

            summary = build_dyson(out, catalog, step=step, width=width, jobs=jobs, progress=tell)
        return show.result(summary, as_json)

    command.__name__, command.__doc__ = name, description
    return command


COMMANDS = (transfer, mothership, *(_step_command(name, *step) for name, step in _STEPS.items()))
