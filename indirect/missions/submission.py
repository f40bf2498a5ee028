"""Write a solution file that is kept only if it passes verification."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from indirect.files.atomic import atomic_path
from indirect.missions.verdict import Verdict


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
