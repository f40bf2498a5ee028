"""Write a fleet's folder."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from indirect.astro.bodies import Body
from indirect.astro.catalog import ELEMENTS
from indirect.campaigns.fleet import Fleet
from indirect.campaigns.store import StoredShip
from indirect.files.atomic import write_text
from indirect.files.json_text import write_json
from indirect.legs.result import Status
from indirect.missions.fly import ShipResult, fly_ship
from indirect.missions.gtoc12.submission import write_solution
from indirect.plots.canvas import save
from indirect.plots.fleet import fleet_figure
from indirect.reports.ship import SOLUTION, SUMMARY, verification_summary
from indirect.ships.sequence_file import format_sequence

_FIGURE, _SEQUENCES, _ASTEROIDS = "fleet.png", "sequences", "asteroids.txt"


def save_fleet(fleet: Fleet, directory: str | Path) -> dict[str, Any]:
    """Fly a fleet again, write its files into `directory`, and return its summary.

    They are `summary.json`, and for a fleet that is ok a verified `Result.txt`, `fleet.png`, and
    under `sequences/` each ship's sequence with the elements of the asteroids, which rebuild it.
    """
    directory, results = Path(directory), [_flown(group, fleet) for group in fleet.groups]
    summary: dict[str, Any] = {"status": Status.OK.value, "reason": "", "ships": fleet.ships}
    summary |= {"mined_kg": None, "score_kg": None, "is_optimal": fleet.is_optimal}
    pairs, written = list(zip(fleet.groups, results, strict=True)), []
    if not pairs:
        summary |= {
            "status": Status.INFEASIBLE.value,
            "reason": "the stores hold no GTOC12 ship that flies and mines",
        }
    elif failed := [f"{group.name}: {result.reason}" for group, result in pairs if result.reason]:
        summary |= {"status": Status.NOT_CONVERGED.value, "reason": failed[0]}
    else:
        flights = [result._flight for result in results]
        verdict = write_solution(directory / SOLUTION, flights, fleet._catalog, fleet._bonus)
        summary |= verification_summary(verdict)
        if verdict.valid:
            summary |= {"mined_kg": verdict.mined_kg, "score_kg": verdict.score}
            save(fleet_figure(flights), directory / _FIGURE)
            _write_sequences(directory / _SEQUENCES, results, fleet._catalog)
            written = [SOLUTION, _FIGURE, _SEQUENCES]
    summary["groups"] = [
        {
            "name": group.name,
            "ships": len(result.sequence.ships),
            "asteroids": [body.id for body in group.asteroids],
            "mined_kg": result.objective,
        }
        for group, result in pairs
    ]
    summary["files"] = [*written, SUMMARY]
    write_json(directory / SUMMARY, summary)
    for stale in {SOLUTION, _FIGURE}.difference(written):
        (directory / stale).unlink(missing_ok=True)
    return summary


def _flown(group: StoredShip, fleet: Fleet) -> ShipResult:
    assert group.sequence is not None
    result = fly_ship(group.sequence, fleet._catalog)
    if result.status is not Status.OK and group.free_epochs:
        # An optimum has nothing to spare, so on another machine rounding may tip it over.
        return fly_ship(group.sequence, fleet._catalog, free_epochs=True)
    return result


def _write_sequences(folder: Path, results: list[ShipResult], asteroids: Iterable[Body]) -> None:
    paths = [folder / f"ship_{number:03d}.seq" for number in range(1, len(results) + 1)]
    for path, result in zip(paths, results, strict=True):
        write_text(path, format_sequence(result.sequence))
    for stale in set(folder.glob("ship_[0-9][0-9][0-9].seq")).difference(paths):
        stale.unlink()
    names = ("id", *ELEMENTS)
    rows = sorted([getattr(body, name) for name in names] for body in asteroids)
    write_text(
        folder / _ASTEROIDS, "".join(" ".join(map(str, row)) + "\n" for row in [names, *rows])
    )
