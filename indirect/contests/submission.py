"""Write a solution file that is kept only if it passes verification."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from indirect.contests.verdict import Verdict
from indirect.files.atomic import atomic_path
from indirect.status import Status

SOLUTION = "Result.txt"


class _RejectedError(Exception):
    """Stops an invalid draft from taking its final name."""


def write_verified(path: Path, text: Iterable[str], verify: Callable[[Path], Verdict]) -> Verdict:
    """Verify the text as printed. Only if it is valid does it appear at `path`."""
    with suppress(_RejectedError), atomic_path(path) as draft:
        with draft.open("w", encoding="ascii", newline="") as stream:
            stream.writelines(text)
        verdict = verify(draft)
        if not verdict.valid:
            raise _RejectedError
    return verdict


def verification_summary(verdict: Verdict) -> dict[str, Any]:
    """What verification adds to a summary, or overrules in it."""
    summary = {"verified": verdict.valid, "largest_miss": asdict(verdict.largest_miss)}
    if not verdict.valid:
        summary["status"] = Status.NOT_CONVERGED.value
        summary["reason"] = f"the solution file fails verification: {verdict.violations[0].message}"
    return summary
