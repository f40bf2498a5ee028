"""Make sure that another machine runs the same code as this one."""

import hashlib
import importlib.metadata
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cloudpickle

_PACKAGES = ("costates", "indirect")


class OtherCodeError(Exception):
    """This process has other code than the one that asks. The message says how it differs."""


def _source_digest() -> str:
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    files = (file for package in _PACKAGES for file in (root / package).rglob("*.py"))
    for name in sorted(file.relative_to(root).as_posix() for file in files):
        if not any(part.startswith(".") for part in name.split("/")):  # an editor's copies
            digest.update((root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def _installed_version() -> str | None:
    try:
        return importlib.metadata.version("indirect")
    except importlib.metadata.PackageNotFoundError:
        return None


# Read at import, because a worker keeps its modules when the files are upgraded beneath it.
CODE = (_installed_version(), _source_digest())


def check_code(version: str | None, digest: str) -> None:
    """Raise `OtherCodeError` unless this process has the code that the arguments describe."""
    own_version, own_digest = CODE
    if version and own_version and version != own_version:
        raise OtherCodeError(f"has indirect {own_version}, not {version}")
    if digest != own_digest:
        raise OtherCodeError("has another version of indirect's code")


def checked_call(function: Callable[[Any], Any], task: Any) -> bytes:
    """A pickle that, when it is loaded, checks the code and gives the pickle of `function(task)`.

    Whoever carries it sees only bytes, and so cannot lose it for want of a module.
    """
    return pickle.dumps(_Call(cloudpickle.dumps((function, task))))


@dataclass(frozen=True)
class _Call:
    pickled: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _run, (CODE, self.pickled)


def _run(code: tuple[str | None, str], pickled: bytes) -> bytes:
    check_code(*code)
    function, task = pickle.loads(pickled)
    return cloudpickle.dumps(function(task))
