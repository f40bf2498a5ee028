"""Files that spare a later process the work of deriving and compiling.

They hold code that we run, so they are read only from where no other user can write.
"""

import hashlib
import logging
import os
import stat
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import platformdirs

from costates.once import once
from costates.privacy import is_private_file, private_folder, user_id

_NAME = "costates"
_DIGEST_DIGITS = 20  # 80 bits: no two entries will collide, and file names stay short


def digest(*parts: object) -> str:
    """A short name for some content."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:_DIGEST_DIGITS]


@once
def directory() -> Path | None:
    """The first candidate that is private and writable, with a warning of any before it."""
    chosen, refusals = None, []
    for candidate in _candidates():
        try:
            folder = private_folder(candidate)
            tempfile.TemporaryFile(dir=folder).close()
        except (OSError, RuntimeError) as error:  # the latter if there is no home folder
            reason = getattr(error, "strerror", None) or error
            refusals.append(f"The compile cache cannot be {candidate}: {reason}.")
        else:
            chosen = folder
            break
    if refusals or chosen is None:
        outcome = f"Using {chosen} instead." if chosen else "Every run will compile again."
        remedy = "Set COSTATES_CACHE to a folder of your own that only you can write to."
        logging.getLogger(_NAME).warning(" ".join([*refusals, outcome, remedy]))
    return chosen


def _candidates() -> Iterator[Path]:
    if named := os.environ.get("COSTATES_CACHE"):
        yield Path(named)
    if caches := os.environ.get("XDG_CACHE_HOME"):  # which platformdirs ignores on some systems
        yield Path(caches, _NAME)
    else:
        with suppress(RuntimeError):  # there is no home folder
            yield platformdirs.user_cache_path(_NAME, appauthor=False)
    with suppress(FileNotFoundError):  # nor a temporary one
        yield Path(tempfile.gettempdir(), f"{_NAME}-{user_id() or 0}")


def read(name: str) -> bytes | None:
    """What `write` stored under `name`; None if it is missing, damaged or open to other users."""
    folder = directory()
    try:
        if folder is None or not is_private_file(folder / name):
            return None
        stored = (folder / name).read_bytes()
    except OSError:
        return None
    content, _, checksum = stored.rpartition(b"\n# ")
    return content if checksum == _checksum(content) else None


def write(name: str, content: bytes) -> None:
    """Store `content` atomically.

    A full disk, or on Windows a reader of the same entry, only means that it is compiled again.
    """
    if (folder := directory()) is None:
        return
    partial = folder / f"{name}.{os.urandom(8).hex()}.partial"
    try:
        partial.touch(stat.S_IRUSR | stat.S_IWUSR, exist_ok=False)
        partial.write_bytes(content + b"\n# " + _checksum(content))
        partial.replace(folder / name)
    except OSError:
        with suppress(OSError):
            partial.unlink()


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
