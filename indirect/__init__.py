"""Low-thrust trajectory optimisation by indirect methods, with no guess from the user.

The public interface is the list in `__init__.pyi`. Each name loads on first use, so importing is
instant.
"""

import threading as _threading

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_loading = _threading.RLock()


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import PackageNotFoundError, version

        try:
            return version(__name__)
        except PackageNotFoundError:
            return "0+not.installed"
    if name not in __all__:  # Python asks for submodules too, while it holds locks of its own
        return _load(name)
    # Threads that enter a library's cycle of imports at two places get half-made modules.
    with _loading:
        return _load(name)
