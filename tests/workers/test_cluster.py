"""Every way in which a Dask cluster can be unfit is reported."""

import errno
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from indirect import InputError
from indirect.workers import same_code
from indirect.workers.pool import worker_pool

distributed = pytest.importorskip("distributed")

ROOT = Path(__file__).resolve().parents[2]
LOCAL = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0, "processes": False}
WITHOUT_THE_PACKAGE = """
class Hide:
    def find_spec(name, *_):
        if name == "indirect":
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
sys.meta_path.insert(0, Hide)
"""
NODE = """
import asyncio, sys, distributed
{preamble}
async def main():
    async with distributed.{node}, host="127.0.0.1", dashboard_address="127.0.0.1:0") as node:
        print(node.address, flush=True)
        await node.finished()
asyncio.run(main())
"""


@contextmanager
def started(node, preamble=""):
    """A scheduler or a worker in a process of its own, and its address."""
    command = [sys.executable, "-c", NODE.format(node=node, preamble=preamble)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


@pytest.fixture
def cluster():
    with distributed.LocalCluster(n_workers=0, protocol="tcp", **LOCAL) as cluster:
        yield cluster


def results(address, function=abs, tasks=(-1, -2, -3)):
    with worker_pool(1, address) as workers:
        return sorted(workers.finish(function, list(tasks)))


def test_results_and_failures_come_back(cluster):
    def fill_the_disk(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    cluster.scale(1)
    address = cluster.scheduler_address
    assert results(address) == [(0, 1), (1, 2), (2, 3)]
    with pytest.raises(ZeroDivisionError):
        results(address, lambda number: number / 0)
    with pytest.raises(InputError, match="a task failed on the Dask cluster"):
        results(address, fill_the_disk)


def test_an_empty_cluster_is_called_so(cluster, monkeypatch):
    monkeypatch.setattr("indirect.workers.cluster._EMPTY_SECONDS", 0)
    with pytest.raises(InputError, match=r"has no workers\. Start some"):
        results(cluster.scheduler_address)


@pytest.mark.parametrize("fault", ["missing", "edited", "released"])
def test_an_unfit_worker_is_refused_even_if_it_joins_late(fault, cluster, tmp_path):
    for package in ("indirect", "costates"):
        shutil.copytree(ROOT / package, tmp_path / package)
    if fault == "released":
        (tmp_path / "indirect/workers/same_code.py").unlink()
    (tmp_path / "indirect/astro/constants.py").write_text("AU_KM = 1.5e8")
    preamble, words = f"sys.path.insert(0, {str(tmp_path)!r})", "has another version"
    if fault == "missing":
        preamble, words = WITHOUT_THE_PACKAGE, "cannot import indirect"
    address = cluster.scheduler_address
    with worker_pool(1, address) as early, started(f"Worker({address!r}", preamble) as (_, worker):
        with pytest.raises(InputError, match=words):
            list(early.finish(abs, [1]))
        with pytest.raises(InputError, match=f"worker at {worker} {words}"):
            results(address)


def test_another_version_number_is_named(monkeypatch):
    monkeypatch.setattr(same_code, "CODE", ("0.1", "digest"))
    same_code.check_code(None, "digest")
    with pytest.raises(same_code.OtherCodeError, match=r"0\.1, not 0\.2"):
        same_code.check_code("0.2", "digest")


def test_a_scheduler_without_the_package_is_refused():
    with (
        started("Scheduler(port=0", WITHOUT_THE_PACKAGE) as (_, address),
        pytest.raises(InputError, match=f"scheduler at {address} cannot import indirect"),
    ):
        results(address)


def test_a_scheduler_that_dies_is_reported(monkeypatch):
    monkeypatch.setattr("indirect.workers.cluster._ANSWER_SECONDS", 3)
    with started("Scheduler(port=0") as (scheduler, address), worker_pool(1, address) as workers:
        scheduler.kill()
        with pytest.raises(InputError, match="has stopped answering"):
            list(workers.finish(abs, [1]))
