"""Time a computation apart from the one-off work of preparing it."""

import contextlib
import time
from collections.abc import Iterator


class Stopwatch:
    """Seconds since it was made, less those spent on loading and compiling kernels."""

    paused_seconds = 0.0  # in this process so far
    _pauses = 0

    def __init__(self) -> None:
        self._start = time.perf_counter() - Stopwatch.paused_seconds

    @property
    def seconds(self) -> float:
        """The reading."""
        return time.perf_counter() - Stopwatch.paused_seconds - self._start

    @classmethod
    @contextlib.contextmanager
    def paused(cls) -> Iterator[None]:
        """Stop every stopwatch for a block of one-off preparation."""
        start, cls._pauses = time.perf_counter(), cls._pauses + 1
        try:
            yield
        finally:
            cls._pauses -= 1
            if cls._pauses == 0:
                cls.paused_seconds += time.perf_counter() - start
