"""Results on standard output; progress and errors on standard error.

Text from a user's file is never parsed as markup. rich is imported only when it draws.
"""

import errno
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from typing import Any, TextIO

from indirect.errors import InputError
from indirect.files.json_text import json_text

_UNBOUNDED_WIDTH = 10_000


class ExitStatus(IntEnum):
    """What a command's exit status says."""

    YES = 0
    NO = 1
    BAD_INPUT = 2
    INTERNAL_ERROR = 70
    INTERRUPTED = 130


def print_text(text: str) -> None:
    """Print a line of the result."""
    _write(sys.stdout, text)


def print_note(text: str) -> None:
    """Print a line that is not part of the result, such as what the command is waiting for."""
    _write(sys.stderr, text)


def print_notes(summary: Mapping[str, Any]) -> None:
    """Print what a summary has to say besides its result."""
    for note in summary.get("notes", ()):
        print_note(f"note: {note}")


def print_json(report: Mapping[str, Any]) -> None:
    """Print one JSON object. Arrays become lists, and NaN and infinities become null."""
    print_text(json_text(report))


def cell(value: object, style: str) -> str:
    """Format a table's value, or a dash for None."""
    return "-" if value is None else format(value, style)


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: Sequence[str] = ()
) -> None:
    """Print a table. Columns hold numbers, aligned right, unless `text_columns` names them."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        is_text = heading in text_columns
        table.add_column(Text(heading), justify="left" if is_text else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    # Only a terminal has a width: in a file or a pipe, a row stays on one line.
    console = Console(width=None if sys.stdout.isatty() else _UNBOUNDED_WIDTH)
    with console.capture() as capture:
        console.print(table)
    print_text("\n".join(line.rstrip() for line in capture.get().splitlines()))


def print_summary(summary: Mapping[str, Any], *, as_json: bool) -> ExitStatus:
    """Print a flat summary, one key a line unless `as_json`, and return what its status means."""
    print_notes(summary)
    if as_json:
        print_json(summary)
    else:
        width = max(map(len, summary))
        for key in (key for key in summary if key != "notes"):
            print_text(f"{key:{width}}  {_plain(summary[key])}")
    return ExitStatus.YES if summary["status"] == "ok" else ExitStatus.NO


def _plain(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {_plain(each)}" for key, each in value.items())
    if isinstance(value, list):
        return " ".join(map(_plain, value))
    return cell(value, ".7g" if isinstance(value, float) else "")


def print_failure(status: ExitStatus, error: InputError, *, as_json: bool) -> None:
    """Say why a command gave no answer, on standard error and, if asked, as its JSON object."""
    print_note(f"error: {error}")
    if as_json:
        details = {
            "message": str(error),
            "path": error.path,
            "line": error.line,
            "cause": error.cause,
            "remedy": error.remedy,
        }
        print_json({"status": status.name.lower().replace("_", "-"), "error": details})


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
