"""Files that spare a later process the work of deriving and compiling."""

import atexit
import functools
import hashlib
import importlib.util
import os
import re
import shutil
import tempfile
from pathlib import Path


def digest(*parts: object) -> str:
    """A short name for some content."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


@functools.cache
def directory() -> Path:
    """`$COSTATES_CACHE`, else the user's cache folder, else a private temporary folder."""
    home_cache = os.environ.get("XDG_CACHE_HOME") or Path(
        os.environ.get("HOME", os.devnull), ".cache"
    )
    candidates = (
        os.environ.get("COSTATES_CACHE") or Path(home_cache, "costates"),
        Path(tempfile.gettempdir(), f"costates-{os.getuid()}"),
    )
    for candidate in map(Path, candidates):
        if _is_ours(candidate):
            return candidate
    scratch = Path(tempfile.mkdtemp(prefix="costates-"))
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return scratch


def _is_ours(folder: Path) -> bool:
    # The cache holds code that we run, so a folder that another user made will not do.
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return os.getuid() in (0, folder.stat().st_uid)
    except OSError:
        return False


def read(name: str) -> bytes | None:
    """What `write` stored under `name`; None if it is missing or damaged."""
    try:
        stored = (directory() / name).read_bytes()
    except OSError:
        return None
    content, _, checksum = stored.rpartition(b"\n# ")
    return content if checksum == _checksum(content) else None


def write(name: str, content: bytes) -> None:
    """Store `content` atomically. A full disk only means that the next process compiles again."""
    partial = directory() / f"{name}.{os.urandom(8).hex()}.partial"
    try:
        partial.write_bytes(content + b"\n# " + _checksum(content))
        partial.replace(directory() / name)
    except OSError:
        partial.unlink(missing_ok=True)


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


@functools.cache
def source_stamp(module_name: str) -> str:
    """A digest of a module's source and of what it imports from its own package or this one.

    numba alone would not notice a change in a function or constant from another file.
    """
    spec = importlib.util.find_spec(module_name)
    source = Path(str(spec and spec.origin)).read_text(encoding="utf-8")
    packages = f"costates|{module_name.partition('.')[0]}"
    imported = re.findall(rf"^from ((?:{packages})\.[\w.]+) import", source, flags=re.MULTILINE)
    return digest(source, [source_stamp(name) for name in imported])
