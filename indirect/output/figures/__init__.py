"""Figures. They use matplotlib without pyplot, and leave its settings as they find them."""

import os
import sys
from contextlib import suppress

from indirect.errors import InputError

_BACKEND_VARIABLE = "MPLBACKEND"


def _load_matplotlib() -> None:
    """Its import fails on an unknown backend, such as a notebook's. Writing files needs none."""
    backend = None if "matplotlib" in sys.modules else os.environ.pop(_BACKEND_VARIABLE, None)
    try:
        import matplotlib
    except UnicodeDecodeError as error:
        cause = "matplotlib cannot read your matplotlibrc file"
        raise InputError(cause, "save that file as UTF-8") from error
    finally:
        if backend is not None:
            os.environ[_BACKEND_VARIABLE] = backend
    if backend:
        with suppress(ValueError):  # a good one still holds for the user's own figures
            matplotlib.rcParams["backend"] = backend


_load_matplotlib()
