"""Write a ship's folder."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from indirect.files.atomic import write_text
from indirect.files.json_text import write_json
from indirect.legs.result import Status
from indirect.missions.fly import ShipResult
from indirect.missions.gtoc12.rules import Gtoc12
from indirect.missions.gtoc12.submission import write_solution
from indirect.missions.verdict import Verdict
from indirect.plots.canvas import save
from indirect.plots.ship import history_figure, sample_legs, trajectory_figure
from indirect.ships.sequence_file import format_sequence

SOLUTION, SUMMARY = "Result.txt", "summary.json"
_SEQUENCE, _TRAJECTORY, _HISTORY = "flown.seq", "trajectory.png", "history.png"


def save_ship(result: ShipResult, directory: str | Path) -> dict[str, Any]:
    """Write a ship's files into `directory`, and return its summary.

    They are `summary.json`, and for a ship that is ok also `flown.seq`, `trajectory.png`,
    `history.png` and, under GTOC12's rules, a verified `Result.txt`. A ship whose solution file
    fails verification is not ok. Files left there by an earlier ship are replaced or removed.
    """
    directory, summary, flight = Path(directory), result.summary(), result._flight
    written = []
    if result.status is Status.OK and result._rules == Gtoc12():
        verdict = write_solution(directory / SOLUTION, [flight], result._catalog)
        summary |= verification_summary(verdict)
        written += [SOLUTION] * verdict.valid
    if summary["status"] == Status.OK:
        write_text(directory / _SEQUENCE, format_sequence(result.sequence))
        legs = sample_legs(flight)
        save(trajectory_figure(flight, legs), directory / _TRAJECTORY)
        save(history_figure(flight, legs), directory / _HISTORY)
        written += [_SEQUENCE, _TRAJECTORY, _HISTORY]
    summary["files"] = [*written, SUMMARY]
    write_json(directory / SUMMARY, summary)
    # The sequence stays, as it may be the input of this very run.
    for stale in {SOLUTION, _TRAJECTORY, _HISTORY}.difference(written):
        (directory / stale).unlink(missing_ok=True)
    return summary


def verification_summary(verdict: Verdict) -> dict[str, Any]:
    """What verification adds to a summary, or overrules in it."""
    summary: dict[str, Any] = {
        "verified": verdict.valid,
        "largest_miss": asdict(verdict.largest_miss),
    }
    if not verdict.valid:
        summary["status"] = Status.INFEASIBLE.value
        summary["reason"] = f"the solution file fails verification: {verdict.violations[0].message}"
    return summary
