import subprocess
import sys

import numpy as np
import pytest

from indirect.astro.direct_arc import direct_arc
from indirect.astro.lambert import lambert_arcs


def test_the_compiled_arc_is_pykeps():
    rng = np.random.default_rng(0)
    for _ in range(2000):
        start, end, velocity = rng.normal(size=(3, 3))
        duration, pole = 10 ** rng.uniform(-1.5, 1.5), tuple(np.cross(start, velocity))
        (arc,) = lambert_arcs([*start, *velocity], end, duration, 0)
        ours = direct_arc(tuple(start), tuple(end), duration, pole)
        np.testing.assert_allclose(ours, arc[:2], rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("order", ["ours(); theirs(); ours()", "theirs(); ours()"])
def test_a_repaired_pykep_may_be_imported_before_or_after(order):
    script = f"""
import os, sys, types
def ours():
    from indirect.astro.lambert import lambert_arcs
    assert lambert_arcs([1, 0, 0, 0, 1, 0], [0, 1, 0], 1.5, 0)
def theirs():
    sys.modules["pykep.trajopt.gym"] = types.ModuleType("gym")
    import pykep
    assert pykep.lambert_problem([1, 0, 0], [0, 1, 0], 1.5, 1.0).v0
{order}
os._exit(0)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
