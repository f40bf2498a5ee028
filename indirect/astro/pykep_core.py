"""pykep's compiled core, loaded without the rest of pykep.

A plain import of pykep 3.0.1 fails on a data file that its wheel lacks. Repaired, it is slow,
changes numpy's print options and can abort the interpreter at exit. The extension alone is clean.
"""

import functools
import importlib.machinery
import importlib.util
import sys
from types import ModuleType

from costates.stopwatch import Stopwatch

_NAME = "pykep.core"


@functools.cache
@Stopwatch.paused()
def core() -> ModuleType:
    """The `pykep.core` extension; the user's own import of pykep, before or after, shares it."""
    if _NAME in sys.modules:
        return sys.modules[_NAME]
    package = importlib.util.find_spec("pykep")
    folders = package.submodule_search_locations if package else None
    spec = importlib.machinery.PathFinder.find_spec(_NAME, list(folders or []))
    if spec is None or spec.loader is None:
        raise ImportError("pykep is missing. Install it with `pip install pykep==3.0.1`.")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules[_NAME] = module  # its types can be registered only once in a process
    return module
