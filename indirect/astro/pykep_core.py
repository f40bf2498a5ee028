"""pykep's compiled core, loaded without the rest of pykep.

A plain import of pykep 3.0.1 fails on a data file that its wheel lacks. Repaired, it is slow,
changes numpy's print options and can abort the interpreter at exit. The extension alone is clean.
"""

import atexit
import ctypes
import importlib.machinery
import importlib.util
import logging
import sys
from contextlib import suppress
from types import ModuleType

from costates.once import once

_NAME = "pykep.core"
# The linker's names for heyoka's constants pi, time and delta_tt_tai, and their copy constructor.
_CONSTANTS = ("_ZN6heyoka3v422piE", "_ZN6heyoka3v424timeE", "_ZN6heyoka3v425model12delta_tt_taiE")
_COPY = "_ZN6heyoka3v4210expressionC1ERKS1_"
_AMPLE_BYTES = 1024  # for a constant, which takes 48


@once
def core() -> ModuleType | None:
    """The extension of pykep 3, if that is installed. Users may import pykep before or after."""
    if (spec := _find()) is None:
        return None
    atexit.register(_keep_heyokas_constants)
    if module := sys.modules.get(_NAME):
        return module
    # It stays out of `sys.modules`, so that a later import of pykep opens it again and makes its
    # symbols global, as pykep needs. If we did so, its SQLite and BLAS would displace everyone's.
    try:
        module = importlib.util.module_from_spec(spec)
        importlib.machinery.ExtensionFileLoader(_NAME, str(spec.origin)).exec_module(module)
    except ImportError as error:
        logging.getLogger("indirect").warning(
            f"pykep does not load ({error}), so our own Lambert solver is used. "
            "Reinstall pykep, or uninstall it."
        )
        return None
    return module


def _find() -> importlib.machinery.ModuleSpec | None:
    try:
        package = importlib.util.find_spec("pykep")
    except ImportError:
        return None
    folders = package.submodule_search_locations if package else None
    spec = importlib.machinery.PathFinder.find_spec(_NAME, list(folders or []))
    # The core of pykep 2, which has another interface, is a package.
    return spec if spec and spec.submodule_search_locations is None else None


def _keep_heyokas_constants() -> None:
    """Let a process that imported the whole of pykep exit cleanly.

    The wheels of pykep and of heyoka each bring heyoka's library. Both copies then destroy the same
    constants, which corrupts the heap. A reference that is never released makes that harmless.
    """
    with suppress(AttributeError):  # the symbols are global only after such an import
        for constant in _CONSTANTS:
            spare = ctypes.create_string_buffer(_AMPLE_BYTES)
            ctypes.pythonapi[_COPY](spare, ctypes.pythonapi[constant])
