"""A folder of results: written by one run at a time, holding one run's files, sparing inputs."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from indirect.errors import InputError
from indirect.files.atomic import is_partial, partial_name, write_text, writing
from indirect.files.json_text import write_json

SUMMARY = "summary.json"

_LOCK = ".indirect.lock"
_PATIENCE_SECONDS = 5.0  # long enough for another process to save one result
_BESIDE_AN_INPUT = "-solved"

Input = object
"""A file that a run reads. Anything that is not the name of one is passed over."""


@dataclass
class Folder:
    """A folder of results, and the files that its run reads."""

    path: Path
    inputs: set[tuple[int, int]] = field(default_factory=set)

    def is_input(self, path: Path) -> bool:
        """Whether a file is one that the run reads, by whatever name."""
        return _identity(path) in self.inputs

    def free_name(self, name: str | Path) -> Path:
        """A name for a result: this one, or a longer one if an input has it."""
        given = Path(name)
        while self.is_input(self.path / given):
            given = given.with_stem(given.stem + _BESIDE_AN_INPUT)
        return given

    def discard(self, *patterns: str) -> None:
        """Remove the results that match, because they are out of date."""
        self.remove(path for pattern in patterns for path in self.path.glob(pattern))

    def remove(self, paths: Iterable[Path]) -> None:
        """Remove files that are not inputs, and the subfolders that this empties."""
        for path in [*paths]:
            if path.is_file() and not self.is_input(path):
                with writing(path):
                    path.unlink()
                if path.parent != self.path:
                    _remove_if_empty(path.parent)

    @contextmanager
    def replacing(self, *patterns: str) -> Iterator["Drafts"]:
        """Yield new files, which replace all that match the patterns if the block succeeds."""
        drafts = Drafts(self, self.path / partial_name())
        try:
            yield drafts
            # The summary goes first and comes last, so that it never describes a mixture.
            self.remove(self._summarised() if drafts.has_summary else [])
            self.discard(*patterns)
            for name in drafts.written:
                with writing(target := self.path / name):
                    target.parent.mkdir(exist_ok=True)
                    (drafts.staging / name).replace(target)
        finally:
            shutil.rmtree(drafts.staging, ignore_errors=True)

    def _summarised(self) -> list[Path]:
        """The summary of an earlier run, and its files, if the summary is plainly one of ours."""
        with suppress(OSError, ValueError, TypeError, LookupError, RecursionError):
            summary = json.loads((self.path / SUMMARY).read_bytes())
            if summary["files"][-1] == SUMMARY and summary["status"]:
                names = [*reversed(summary["files"]), *summary.get("nested_files", ())]
                paths, root = [self.path / name for name in names], self.path.resolve()
                return [path for path in paths if root in path.resolve().parents]
        return []


@dataclass
class Drafts:
    """The files of one run, kept aside until all of them are written."""

    folder: Folder
    staging: Path
    has_summary: bool = False
    _names: dict[Path, Path] = field(default_factory=dict)  # as wanted, and as given

    def path(self, name: str | Path) -> Path:
        """Where to write a file. If an input has its name, it gets a longer one."""
        given = self._names[Path(name)] = self.folder.free_name(name)
        return self.staging / given

    def write(self, name: Path, text: str) -> Path:
        """Write a text file, and return its name. An input with this very text keeps its own."""
        final = self.folder.path / name
        is_unchanged = self.folder.is_input(final) and final.read_bytes() == text.encode()
        given = self._names[name] = name if is_unchanged else self.folder.free_name(name)
        write_text(self.staging / given, text)
        return given

    @property
    def written(self) -> list[Path]:
        """The drafts that exist, in order, relative to the folder."""
        return [name for name in self._names.values() if (self.staging / name).exists()]

    def summarise(self, summary: Mapping[str, Any]) -> dict[str, Any]:
        """Write the summary, with the names of the files and any notes on them, and return it."""
        draft = self.path(SUMMARY)
        names = [*self.written, draft.relative_to(self.staging)]
        notes = [
            f"{wanted.as_posix()} is an input, so the new one is {given.as_posix()}"
            for wanted, given in self._names.items()
            if given != wanted and given in names
        ]
        whole = {**summary, "notes": [*summary.get("notes", ()), *notes]}
        whole["files"] = [*dict.fromkeys(name.parts[0] for name in names)]
        if nested := [name.as_posix() for name in names if len(name.parts) > 1]:
            whole["nested_files"] = nested
        write_json(draft, whole)
        self.has_summary = True
        return whole


_held: ContextVar[tuple[Folder, ...]] = ContextVar("held", default=())


@contextmanager
def claim(directory: str | Path, *inputs: Input) -> Iterator[Folder]:
    """Lock a folder, making it if need be, and clear what a killed run left half written.

    A claim within another of the same folder only adds its inputs.
    """
    folder = unclaimed(directory, *inputs)
    with ExitStack() as stack:
        if not any(each is folder for each in _held.get()):
            stack.enter_context(_made(folder.path))
            stack.enter_context(_locked(folder.path))
            _clear_partial_files(folder.path)
            stack.callback(_held.reset, _held.set((*_held.get(), folder)))
        yield folder


def unclaimed(directory: str | Path, *inputs: Input) -> Folder:
    """A folder without its lock, for writing one file whole while another run goes on."""
    if not isinstance(directory, str | os.PathLike):
        raise InputError(f"the folder is {directory!r}", "give its name")
    path = Path(directory)
    held = (each for each in _held.get() if _identity(each.path) == _identity(path))
    folder = next(held, Folder(path))
    names = (each for each in inputs if isinstance(each, str | Path))
    folder.inputs |= {identity for name in names if (identity := _identity(name))}
    return folder


@contextmanager
def _made(path: Path) -> Iterator[None]:
    """A folder that was made for a run that writes nothing goes again."""
    missing = [each for each in (path, *path.parents) if not os.path.lexists(each)]
    try:
        with writing(path):
            path.mkdir(parents=True, exist_ok=True)
        yield
    finally:
        for each in missing:
            _remove_if_empty(each)


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    import filelock  # which is slow to import, and of no use to --help

    lock = filelock.FileLock(path / _LOCK)
    with writing(path):
        try:
            lock.acquire(timeout=_PATIENCE_SECONDS)
        except filelock.Timeout:
            cause, remedy = "another run is writing here", "let it end, or choose another folder"
            raise InputError(cause, remedy, path=path) from None
    try:
        yield
    finally:
        # A rival that has the file open sees that it is unlinked, and makes another.
        with suppress(OSError):
            (path / _LOCK).unlink()
        lock.release()


def _clear_partial_files(path: Path) -> None:
    for each in filter(is_partial, [*path.iterdir()]):
        with writing(each):
            shutil.rmtree(each) if each.is_dir() else each.unlink(missing_ok=True)


def _identity(path: str | Path) -> tuple[int, int] | None:
    with suppress(OSError, ValueError):
        status = Path(path).stat()
        return status.st_dev, status.st_ino
    return None


def _remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        path.rmdir()
