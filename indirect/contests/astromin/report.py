"""Design an ASTROMIN mission, and write what the statement asks for."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from indirect.astro.catalog import Catalog
from indirect.astro.epochs import format_date
from indirect.contests.astromin.design import best_sample_return, best_tours
from indirect.contests.astromin.events import audit, events_of, launch_excess_km_s
from indirect.contests.astromin.figure import voyage_figure
from indirect.contests.astromin.gmat import gmat_script
from indirect.contests.astromin.voyage import Voyage
from indirect.contests.catalogs import load_catalog
from indirect.errors import InputError, check_name
from indirect.files.atomic import write_text
from indirect.files.folder import claim
from indirect.output.figures.canvas import save
from indirect.status import Status

_TEXT, _FIGURE, _SCRIPT = "summary.txt", "trajectory.pdf", "mission.script"
_METHOD = """\
Method: Lambert arcs were searched over bodies and a grid of epochs, and the best voyages were
refined by sequential quadratic programming. A mid-course impulse was added where the primer vector
showed a gain. A numerical propagation confirmed every rendezvous, stay and mass.
"""


def design_astromin(
    mission: str,
    out: str | Path,
    catalog: Catalog | str | Path | None = None,
    *,
    at_least: int = 2,
    return_km_s: float = 0.0,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, Any]:
    """Search for the best `tour` or `sample-return`, write it in `out`, and return its summary.

    Args:
        at_least: The fewest asteroids that make a tour.
        return_km_s: The speed relative to Earth at which a sample may arrive.
        progress: Called with the number of voyages refined, and their total.
    """
    is_tour = check_name(mission, ("tour", "sample-return"), "mission") == "tour"
    out, catalog, progress = Path(out), load_catalog(catalog), progress or (lambda *_: None)
    if is_tour and not 1 <= at_least <= len(catalog):
        raise InputError(
            f"a tour cannot have at least {at_least} asteroids", f"give 1 to {len(catalog)}"
        )
    if not 0 <= return_km_s < 100:
        raise InputError(f"the speed of return is {return_km_s:g}", "give 0 or more km/s")
    summary: dict[str, Any] = {
        "status": Status.NOT_CONVERGED.value,
        "reason": "the search found no voyage",
    }
    summary |= {"objective": None, "objective_unit": "1/yr" if is_tour else "kg/yr"}
    with claim(out, catalog.source) as folder, folder.replacing(_TEXT, _FIGURE, _SCRIPT) as drafts:
        if is_tour:
            found = best_tours(catalog, progress)
            summary["objective_by_asteroids"] = {str(len(v.bodies) - 1): v.score for v in found}
            long_enough = (voyage for voyage in found if len(voyage.bodies) > at_least)
            voyage = max(long_enough, key=lambda each: each.score, default=None)
        else:
            voyage = best_sample_return(catalog, return_km_s, progress)
        summary |= _summary(voyage) if voyage else {}
        if voyage and summary["status"] == Status.OK:
            write_text(drafts.path(_TEXT), "\n".join(_text(summary)))
            save(voyage_figure(voyage), drafts.path(_FIGURE))
            script = gmat_script(launch_excess_km_s(voyage), events_of(voyage))
            write_text(drafts.path(_SCRIPT), script)
        return drafts.summarise(summary)


def _summary(voyage: Voyage) -> dict[str, Any]:
    excess, events = launch_excess_km_s(voyage), events_of(voyage)
    violations, miss_km = audit(excess, events, voyage.return_km_s)
    if violations:
        return {"reason": f"the best voyage fails its check: {violations[0]}"}
    return {
        "status": Status.OK.value,
        "reason": "",
        "objective": voyage.score,
        "flight_years": voyage.years,
        "mined_kg": voyage.mined_kg,
        "launch_excess_km_s": excess.tolist(),
        "largest_primers": [leg.primer_peak()[0] for leg in voyage.legs],
        "largest_miss_km": miss_km,
        "events": [
            {
                "action": event.action,
                "mjd": event.mjd,
                "body": event.body and event.body.id,
                "name": event.body and event.body.name,
                "group": event.body and event.body.group,
                "impulse_km_s": event.impulse_km_s.tolist(),
                "mass_kg": event.mass_kg,
            }
            for event in events
        ],
    }


def _text(summary: dict[str, Any]) -> Iterator[str]:
    yield _METHOD
    yield f"Objective: {summary['objective']:.6g} {summary['objective_unit']}"
    yield f"Flight time: {summary['flight_years']:.4f} years"
    yield f"Launch excess speed: {np.linalg.norm(summary['launch_excess_km_s']):.4f} km/s"
    yield f"Mass mined: {summary['mined_kg']:.1f} kg\n"
    yield f"{'Event':8} {'Date':16} {'MJD':>11} {'km/s':>8} {'Then kg':>10}  Body"
    for event in summary["events"]:
        speed = np.linalg.norm(event["impulse_km_s"])
        numbers = f"{event['mjd']:11.3f} {speed:8.4f} {event['mass_kg']:10.1f}"
        names = dict.fromkeys(str(each) for each in (event["body"], event["name"]) if each)
        body = " ".join(names) + (f", group {event['group']}" if event["group"] else "")
        yield f"{event['action']:8} {format_date(event['mjd']):16} {numbers}  {body}".rstrip()
    yield ""
