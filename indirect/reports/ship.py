"""Write a ship's folder."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from indirect.files.atomic import write_text
from indirect.files.folder import Drafts, claim
from indirect.legs.result import Status
from indirect.missions.fly import ShipResult
from indirect.missions.gtoc12.rules import Gtoc12
from indirect.missions.gtoc12.submission import unwritable, write_solution
from indirect.missions.verdict import Verdict
from indirect.plots.canvas import save
from indirect.plots.ship import history_figure, sample_legs, trajectory_figure
from indirect.ships.record import record_path, write_record
from indirect.ships.sequence import Sequence, record_in
from indirect.ships.sequence_file import format_sequence

SOLUTION = "Result.txt"
_SEQUENCE, _TRAJECTORY, _HISTORY = Path("flown.seq"), "trajectory.png", "history.png"
_FILES = (SOLUTION, _SEQUENCE.name, record_path(_SEQUENCE).name, _TRAJECTORY, _HISTORY)


def save_ship(result: ShipResult, directory: str | Path) -> dict[str, Any]:
    """Write a ship's files into `directory`, and return its summary.

    They are `summary.json`, and for a ship that is ok also `flown.seq` with `flown.costates.json`,
    `trajectory.png`, `history.png` and, under GTOC12's rules, a verified `Result.txt`. A ship whose
    solution file fails verification is not ok. They replace the files of an earlier run, but never
    the ship's own sequence or catalogue: such a name gains `-solved`.
    """
    summary, flight, source = result.summary(), result._flight, result._source
    inputs = (source, source and record_path(source), result._catalog.source)
    with claim(directory, *inputs) as folder, folder.replacing(*_FILES) as drafts:
        if result.status is Status.OK and result._rules == Gtoc12():
            if reason := unwritable(flight):
                summary["notes"].append(f"there is no {SOLUTION}, as {reason}")
            else:
                verdict = write_solution(drafts.path(SOLUTION), [flight], result._catalog)
                summary |= verification_summary(verdict)
        if summary["status"] == Status.OK:
            write_flown(drafts, _SEQUENCE, result.sequence)
            legs = sample_legs(flight)
            save(trajectory_figure(flight, legs), drafts.path(_TRAJECTORY))
            save(history_figure(flight, legs), drafts.path(_HISTORY))
        return drafts.summarise(summary)


def write_flown(drafts: Drafts, name: Path, sequence: Sequence) -> None:
    """Write a sequence, and beside it what it takes to fly it again."""
    write_text(draft := drafts.path(name), format_sequence(sequence))
    if record := record_in(sequence):
        write_record(drafts.path(record_path(name.with_name(draft.name))), record)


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
