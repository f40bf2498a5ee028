"""Write a file whole or not at all."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from indirect.errors import InputError

_PARTIAL = re.compile(r"\.[0-9a-f]{16}\.partial(\.\w+)?")


def partial_name(suffix: str = "") -> str:
    """A new name for something that is being written."""
    return f".{secrets.token_hex(8)}.partial{suffix}"


def is_partial(path: Path) -> bool:
    """Whether a name came from `partial_name`."""
    return _PARTIAL.fullmatch(path.name) is not None


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Raise an operating-system error as an `InputError` about `path`."""
    try:
        yield
    except OSError as error:
        reason = "its folder is a file" if isinstance(error, FileExistsError) else error.strerror
        final = Path(*(part for part in path.parts if not is_partial(Path(part))))
        cause = f"cannot be written ({reason or error})"
        remedy = "choose a writable folder with free space, and close any program that has it open"
        raise InputError(cause, remedy, path=final) from error


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a temporary sibling of `path` that replaces it when the block succeeds.

    Missing folders are created. The sibling keeps the suffix, from which writers such as
    matplotlib take the format. On any failure it is removed and `path` is left as it was; an
    operating-system error is raised as `InputError`.
    """
    path = Path(path)
    draft = path.parent / partial_name(path.suffix)
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield draft
            # Without this, a power cut could leave the new name on an empty file.
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: str | Path, text: str) -> None:
    """Replace `path` with `text` in one step, as UTF-8 and with line ends as given."""
    with atomic_path(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
