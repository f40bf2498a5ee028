"""Results on standard output; progress and errors on standard error.

Text from a user's file is never parsed as markup. rich is imported only when it draws.
"""

import errno
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import Any, TextIO

from indirect.errors import InputError
from indirect.files.json_text import json_text
from indirect.status import Status

Summary = Mapping[str, Any]

_PAGE_WIDTH, _UNBOUNDED_WIDTH = 80, 10_000  # characters; the latter is more than any row has


class ExitStatus(IntEnum):
    """What a command's exit status says."""

    YES = 0
    NO = 1
    BAD_INPUT = 2
    INTERNAL_ERROR = 70
    INTERRUPTED = 130


def line(text: str) -> None:
    """Print a line of the result."""
    _write(sys.stdout, text)


def note(text: str) -> None:
    """Print a line that is not part of the result, such as what the command is waiting for."""
    _write(sys.stderr, text)


def json(report: Summary) -> None:
    """Print one JSON object. Arrays become lists, and NaN and infinities become null."""
    line(json_text(report))


def cell(value: object, style: str) -> str:
    """Format a table's value, or a dash for None."""
    return "-" if value is None else format(value, style)


def table(
    headings: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    text_columns: Sequence[str] = (),
    prose_column: str = "",
) -> None:
    """Print a table. Columns hold numbers, aligned right, unless they are named as text or prose.

    Prose is wrapped to keep the table within 80 characters.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        is_text = heading in (*text_columns, prose_column)
        grid.add_column(
            Text(heading),
            justify="left" if is_text else "right",
            overflow="fold",
            no_wrap=bool(prose_column) and heading != prose_column,
        )
    for row in rows:
        grid.add_row(*(Text(str(value)) for value in row))
    # Only a terminal has a width: in a file or a pipe, a row stays on one line.
    width = None if sys.stdout.isatty() else _UNBOUNDED_WIDTH
    console = Console(width=_PAGE_WIDTH if prose_column else width)
    with console.capture() as capture:
        console.print(grid)
    line("\n".join(text.rstrip() for text in capture.get().splitlines()))


def result(
    summary: Summary, as_json: bool, in_words: Callable[[Summary], None] | None = None
) -> ExitStatus:
    """Print a command's notes and its result, and return what its status means.

    Unless `as_json`, the result is printed by `in_words`, or by default one key a line.
    """
    for remark in summary.get("notes", ()):
        note(f"note: {remark}")
    (json if as_json else in_words or _print_keys)(summary)
    return ExitStatus.YES if summary["status"] == Status.OK else ExitStatus.NO


def outcome(summary: Summary, out: Path) -> None:
    """Print a result's last line: the files that were written, or why there is no answer."""
    if summary["status"] == Status.OK:
        line(f"Wrote {', '.join(summary['files'])} in {out}")
    else:
        line(f"{summary['status']}: {summary['reason']}")


def counts_text(counts: Mapping[str, int]) -> str:
    """Words such as "3 ok, 1 infeasible"."""
    return ", ".join(f"{count} {status}" for status, count in counts.items())


def _print_keys(summary: Summary) -> None:
    width = max(map(len, summary))
    for key, value in summary.items():
        if key != "notes":
            line(f"{key:{width}}  {_plain(value)}")


def _plain(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_plain(each)}" for key, each in value.items())
    if isinstance(value, list):
        return " ".join(map(_plain, value))
    return cell(value, ".7g" if isinstance(value, float) else "")


def failure(status: ExitStatus, error: InputError, *, as_json: bool) -> None:
    """Say why a command gave no answer, on standard error and, if asked, as its JSON object."""
    note(f"error: {error}")
    if as_json:
        parts = {name: getattr(error, name) for name in ("path", "line", "cause", "remedy")}
        details = {"message": str(error), **parts}
        json({"status": status.name.lower().replace("_", "-"), "error": details})


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[..., None]]:
    """Yield a function of (done, total) that moves a bar, if standard error is a terminal.

    A third argument replaces the description.
    """
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(description), total=None)
        yield lambda done, total, words=description: bar.update(
            task, completed=done, total=total, description=escape(words)
        )


def _write(stream: TextIO, text: str) -> None:
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as error:
        # Drop what is buffered, or Python fails once more when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # A reader that has seen enough, like `head`, leaves the exit status to give the answer.
        is_closed_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
        if not (isinstance(error, BrokenPipeError) or is_closed_on_windows):
            raise
