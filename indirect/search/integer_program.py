"""scipy's integer programming, kept off standard output."""

import ctypes
import os
import platform
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from scipy.optimize import OptimizeResult, milp

from costates.once import once

_STDOUT, _STDERR = 1, 2


def quiet_milp(costs: Any, **options: Any) -> OptimizeResult:
    """Like `scipy.optimize.milp`, whose HiGHS prints debugging lines whatever it is told."""
    with _silence:
        return milp(costs, **options)


class _SharedSilence:
    """Begun by the first thread to enter, and ended by the last to leave."""

    def __init__(self) -> None:
        self._lock, self._threads, self._undo = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._threads == 0:
                self._undo.enter_context(_without_printf() if _is_glibc() else _diverted())
            self._threads += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._threads -= 1
            if self._threads == 0:
                self._undo.close()


_silence = _SharedSilence()


def _is_glibc() -> bool:
    return platform.libc_ver()[0] == "glibc"


@contextmanager
def _without_printf() -> Iterator[None]:
    """glibc lets a program assign C's `stdout`. What Python prints does not pass through it."""
    stream = ctypes.c_void_p.in_dll(_c_library(), "stdout")
    saved, stream.value = stream.value, _null_stream()
    try:
        yield
    finally:
        stream.value = saved


@contextmanager
def _diverted() -> Iterator[None]:
    """Send all output to standard error, where that of other threads is at least not lost."""
    _c_library().fflush(None)
    saved = os.dup(_STDOUT)
    try:
        os.dup2(_STDERR, _STDOUT)
        yield
    finally:
        _c_library().fflush(None)
        os.dup2(saved, _STDOUT)
        os.close(saved)


def _c_library() -> ctypes.CDLL:
    # Except on Windows, Python's own symbols include the C library's.
    return ctypes.CDLL("ucrtbase") if sys.platform == "win32" else ctypes.pythonapi


@once
def _null_stream() -> int:
    """It is never closed, because another thread may still be printing to it."""
    fopen = _c_library()["fopen"]
    fopen.restype = ctypes.c_void_p
    if not (stream := fopen(os.fsencode(os.devnull), b"we")):
        raise OSError(f"{os.devnull} cannot be opened")
    return stream
