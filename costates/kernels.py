"""A model's kernels as machine code, derived and compiled at most once."""

from typing import Any

from costates import cache
from costates.cache import source_stamp
from costates.codegen import module_source
from costates.jit import announce_compiling, kernel
from costates.model import Model
from costates.stopwatch import Stopwatch

KERNELS = ("coast", "burn", "smoothed", "switching", "primer", "to_cartesian", "from_cartesian")

# Holding the compiled objects keeps their addresses valid for the life of the process.
_loaded: dict[str, dict[str, Any]] = {}


@Stopwatch.paused()
def kernel_addresses(model: Model) -> dict[str, int]:
    """The address of each kernel of `model`, for `lanes.call`.

    A model without a chart lacks the last two of `KERNELS`.
    """
    key = cache.digest(source_stamp(__name__), model.fingerprint)
    if key not in _loaded:
        _loaded[key] = _compile(_source(model, key), key)
    return {name: code.address for name, code in _loaded[key].items()}


def _source(model: Model, key: str) -> bytes:
    source = cache.read(f"model_{key}.py")
    if source is None:
        announce_compiling()
        source = module_source(model).encode()
        cache.write(f"model_{key}.py", source)
    return source


def _compile(source: bytes, key: str) -> dict[str, Any]:
    # The name makes the machine code's symbols unique. numba takes a module that it cannot import
    # for a dynamic one, so the functions count as this module's.
    namespace: dict[str, Any] = {"__name__": __name__}
    exec(compile(source, cache.directory() / f"model_{key}.py", "exec"), namespace)
    kernels = {}
    for name in KERNELS:
        if function := namespace.get(name):
            function.__qualname__ = f"{name}_{key}"
            kernels[name] = kernel(function, key)
    return kernels
