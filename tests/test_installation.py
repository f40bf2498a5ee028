"""What the package ships, and what importing it leaves alone."""

import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import indirect

ROOT = Path(__file__).resolve().parents[1]


def test_the_bundled_ship_is_the_one_in_runs(runs):
    assert indirect.EXAMPLE_SHIP.read_text() == (runs / "ships/antipodes_711kg.seq").read_text()


def test_the_wheel_has_every_file_of_both_packages(tmp_path):
    wanted = set()
    for package in ("indirect", "costates"):
        shutil.copytree(
            ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__")
        )
        wanted |= {
            str(p.relative_to(tmp_path)) for p in (tmp_path / package).rglob("*") if p.is_file()
        }
    for name in ("setup.cfg", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    (wheel,) = (tmp_path / "dist").iterdir()
    with zipfile.ZipFile(wheel) as archive:
        assert wanted | {"indirect/py.typed", "costates/py.typed"} <= set(archive.namelist())


def test_importing_and_solving_change_no_global_state(tmp_path):
    script = """
import gc, logging, os, random, signal, sys
import matplotlib, numpy

def state():
    return (
        numpy.get_printoptions(), numpy.geterr(), dict(dict.items(matplotlib.rcParams)),
        dict(os.environ), os.getcwd(), sys.getrecursionlimit(), gc.get_threshold(),
        random.getstate(), logging.root.handlers[:], signal.getsignal(signal.SIGINT),
    )

before = state()
import indirect
for name in indirect.__all__:
    getattr(indirect, name)
indirect.save_ship(indirect.fly_ship(indirect.EXAMPLE_SHIP), "out")
assert state() == before
"""
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
