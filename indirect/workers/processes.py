"""Tasks in local processes, which end when their parent does."""

import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

_WATCH_SECONDS = 0.5


def in_processes(count: int, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    """Yield results as they come. A worker's death raises `BrokenExecutor`."""
    import joblib

    parallel = joblib.Parallel(
        count,
        backend="loky",
        batch_size=1,
        pre_dispatch=count + 1,
        return_as="generator_unordered",
        initializer=_watch_parent,
        initargs=(os.getpid(),),
    )
    return parallel(joblib.delayed(function)(task) for task in tasks)


def _watch_parent(parent_id: int) -> None:
    threading.Thread(target=_exit_after, args=(parent_id,), daemon=True).start()


def _exit_after(parent_id: int) -> None:
    if sys.platform == "win32" and (parent := multiprocessing.parent_process()):
        parent.join()  # here an orphan keeps its parent's number
    else:
        while os.getppid() == parent_id:
            time.sleep(_WATCH_SECONDS)
    os._exit(1)
