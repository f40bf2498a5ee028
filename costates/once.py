"""One-off preparation that several threads may ask for at the same time."""

import functools
import threading
from collections.abc import Callable
from typing import TypeVar

from costates.stopwatch import Stopwatch

Result = TypeVar("Result")


def once(prepare: Callable[[], Result]) -> Callable[[], Result]:
    """Keep the result of `prepare`, which no stopwatch times.

    `functools.cache` alone would run it in every thread that came before the first had finished.
    """
    lock, kept = threading.RLock(), functools.cache(prepare)

    @functools.cache
    @functools.wraps(prepare)
    def prepared() -> Result:
        with Stopwatch.paused(), lock:
            return kept()

    return prepared
