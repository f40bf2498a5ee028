"""Write a file whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from indirect.errors import InputError


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a temporary sibling of `path` that replaces it when the block succeeds.

    Missing folders are created. The sibling keeps the suffix, from which writers such as
    matplotlib take the format. On any failure it is removed and `path` is left as it was; an
    operating-system error is raised as `InputError`.
    """
    path = Path(path)
    draft = path.parent / f".{secrets.token_hex(8)}.partial{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        # Without this, a power cut could leave the new name on an empty file.
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    except OSError as error:
        reason = "its folder is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"cannot be written ({reason or error})",
            "choose a writable folder with free space",
            path=path,
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: str | Path, text: str) -> None:
    """Replace `path` with `text` in one step, as UTF-8 and with line ends as given."""
    with atomic_path(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
