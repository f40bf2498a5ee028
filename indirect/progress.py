"""Show how long work is going in a notebook, where its caller has not asked for anything else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import Any, TypeVar, cast

from indirect.errors import InputError

Progress = Callable[[float, Any], None]
"""Is called with the work done, and its total or None."""

_Work = TypeVar("_Work", bound=Callable[..., Any])
_PATIENCE_S, _REFRESH_S = 1.0, 0.2  # quick work shows nothing


def is_in_notebook() -> bool:
    """Whether a Jupyter kernel is running this."""
    return hasattr(getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)(), "kernel")


def shown_in_notebook(words: str) -> Callable[[_Work], _Work]:
    """Decorate a function whose `progress` may be None, so that a notebook then shows a bar."""

    def decorate(work: _Work) -> _Work:
        @wraps(work)
        def shown(*arguments: Any, progress: Any = None, **options: Any) -> Any:
            if not (progress is None or callable(progress) or progress is False):
                raise InputError(
                    f"progress is {progress!r}", "give a function of the work done and its total"
                )
            if progress or not is_in_notebook():
                return work(*arguments, progress=progress, **options)
            with _bar(words) as report:
                return work(*arguments, progress=report, **options)

        return cast(_Work, shown)

    return decorate


@contextmanager
def _bar(words: str) -> Iterator[Callable[..., None]]:
    handle, due = None, time.monotonic() + _PATIENCE_S

    def report(*given: Any) -> None:
        nonlocal handle, due
        *activity, done, total = given
        if time.monotonic() < due:
            return
        due, text = (
            time.monotonic() + _REFRESH_S,
            f"{[words, *activity][-1]}: {done:g}" + f" of {total or 0:g}" * bool(total),
        )
        bar = f'<progress value="{done}" max="{total}"></progress> ' * bool(total)
        shown = {"text/plain": text, "text/html": bar + text}
        if handle:
            handle.update(shown, raw=True)
        else:
            handle = sys.modules["IPython.display"].display(shown, raw=True, display_id=True)

    try:
        yield report
    finally:
        if handle:
            handle.update({"text/plain": "", "text/html": ""}, raw=True)
