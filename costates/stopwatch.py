"""Time a computation apart from the one-off work of preparing it."""

import contextlib
import threading
import time
from collections.abc import Iterator


class _Pauses(threading.local):
    """One thread's pauses. Other threads go on working meanwhile."""

    seconds = 0.0
    depth = 0


_pauses = _Pauses()


class Stopwatch:
    """Seconds since it was made, less those that its thread spent loading and compiling kernels."""

    def __init__(self) -> None:
        self._start = time.perf_counter() - _pauses.seconds

    @property
    def seconds(self) -> float:
        """The reading, in the thread that made it."""
        return time.perf_counter() - _pauses.seconds - self._start

    @staticmethod
    @contextlib.contextmanager
    def paused() -> Iterator[None]:
        """Stop this thread's stopwatches for a block of one-off preparation."""
        start = time.perf_counter()
        _pauses.depth += 1
        try:
            yield
        finally:
            _pauses.depth -= 1
            if _pauses.depth == 0:
                _pauses.seconds += time.perf_counter() - start
