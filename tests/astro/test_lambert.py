"""Our Lambert solver against pykep's, and living with or without pykep."""

import subprocess
import sys

import numpy as np
import pytest

from indirect.astro import lambert
from indirect.astro.kepler import coast
from indirect.astro.pykep_core import core
from indirect.astro.vectors import as_vector

needs_pykep = pytest.mark.skipif(core() is None, reason="needs pykep")


def our_arcs(*problem):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lambert, "core", lambda: None)
        return lambert.lambert_arcs(*problem)


def run(script, **options):
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=600, **options
    )
    assert done.returncode == 0, done.stderr
    return done


@needs_pykep
def test_our_arcs_are_pykeps():
    rng, counts = np.random.default_rng(0), set()
    for _ in range(2000):
        problem = rng.normal(size=6), rng.normal(size=3), 10 ** rng.uniform(-1.5, 2.3), 5
        ours, theirs = (
            [np.hstack(arc) for arc in f(*problem)] for f in (our_arcs, lambert.lambert_arcs)
        )
        np.testing.assert_allclose(ours, theirs, rtol=1e-7, atol=1e-8)
        counts.add(len(ours))
    assert counts == {1, 3, 5, 7, 9, 11}


@pytest.mark.parametrize("ratio", [1, -1, 1.3], ids=["coincident", "opposite", "in-line"])
def test_our_arcs_arrive_where_the_geometry_is_nearly_singular(ratio):
    rng = np.random.default_rng(1)
    for _ in range(500):
        state, duration = rng.normal(size=6), 10 ** rng.uniform(0, 2)
        end = ratio * state[:3] + 10 ** rng.uniform(-5, -1) * rng.normal(size=3)
        arcs = our_arcs(state, end, duration, 3)
        assert len(arcs) % 2 == 1
        for arc in arcs:
            reached = coast(as_vector(state[:3]), arc.departure_velocity, duration)
            np.testing.assert_allclose(reached, [end, arc.arrival_velocity], atol=1e-5)


@pytest.mark.parametrize("duration", [0, -1, np.nan])
def test_there_is_no_arc_without_time(duration):
    assert our_arcs([1, 0, 0, 0, 1, 0], [0, 1, 0], duration, 2) == []


@needs_pykep
@pytest.mark.parametrize(
    "order", ["ours(); theirs(); ours()", "theirs(); ours()", "ours(); plain()"]
)
def test_pykep_may_be_imported_before_or_after_and_the_process_exits_cleanly(order):
    script = f"""
import contextlib, sys, types
def ours():
    from indirect.astro.lambert import lambert_arcs
    assert lambert_arcs([1, 0, 0, 0, 1, 0], [0, 1, 0], 1.5, 0)
def theirs():
    sys.modules["pykep.trajopt.gym"] = types.ModuleType("gym")
    import pykep
    assert pykep.lambert_problem([1, 0, 0], [0, 1, 0], 1.5, 1.0).v0
def plain():
    with contextlib.suppress(FileNotFoundError):
        import pykep
{order}
"""
    run(script)


WITHOUT_PYKEP = """
import indirect
from indirect.astro.pykep_core import core
earth, mars = indirect.planet("Earth"), indirect.planet("Mars")
leg = indirect.Leg.between(earth, mars, 64450, 65600, mass_kg=1000, thrust_n=0.2, isp_s=3000)
assert indirect.solve_leg(leg).status == "ok"
assert round(indirect.fly_ship(indirect.EXAMPLE_SHIP).objective, 2) == 711.29
assert core() is None
"""


def test_a_leg_and_the_example_ship_fly_without_pykep():
    run("import sys; sys.modules['pykep'] = None" + WITHOUT_PYKEP)


@pytest.mark.parametrize(("file", "is_reported"), [("core.so", True), ("core/__init__.py", False)])
def test_a_broken_or_an_old_pykep_is_passed_over(file, is_reported, tmp_path):
    (tmp_path / "pykep" / file).parent.mkdir(parents=True)
    for name in ("__init__.py", file):
        (tmp_path / "pykep" / name).touch()
    done = run("from indirect.astro.pykep_core import core; assert core() is None", cwd=tmp_path)
    assert ("pykep does not load" in done.stderr) == is_reported
