"""A process whose first work is done in threads."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from costates import cartesian, kernels, stopwatch
from costates.once import once

FIRST_SOLVES = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
import indirect

def leg(days):
    ends = indirect.planet("Earth"), indirect.planet("Mars"), 64450, 64450 + days
    made = indirect.Leg.between(*ends, mass_kg=1000, thrust_n=0.3, isp_s=3000)
    return indirect.solve_leg(made).propellant_kg

def ship(free_epochs):
    return indirect.fly_ship(indirect.EXAMPLE_SHIP, free_epochs=free_epochs).objective

tasks = [(leg, days) for days in (400, 900, 1150) * 2] + [(ship, False), (ship, True)]
names = "Leg planet solve_leg fly_ship sweep solve_transfer save_ship run_campaign".split()
start = threading.Barrier(len(tasks), timeout=300)

def together(name, task):
    start.wait()
    getattr(indirect, name)
    start.wait()
    return task[0](task[1])

sys.setswitchinterval(1e-5)
with ThreadPoolExecutor(len(tasks)) as pool:
    first = [*pool.map(together, names, tasks)]
assert all(first) and first == [function(argument) for function, argument in tasks], first
"""


def test_first_solves_in_threads_give_what_one_thread_does():
    command = [sys.executable, "-X", "faulthandler", "-c", FIRST_SOLVES]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr


def test_preparation_runs_once_for_all_threads():
    @once
    def prepare():
        time.sleep(0.05)
        return object()

    with ThreadPoolExecutor(4) as pool:
        assert len(set(pool.map(lambda _: prepare(), range(4)))) == 1


def test_a_models_kernels_are_loaded_once_for_all_threads(monkeypatch):
    def compile_slowly(*_):
        time.sleep(0.05)
        return {"coast": SimpleNamespace(address=threading.get_ident())}

    monkeypatch.setattr(kernels, "_loaded", {})
    monkeypatch.setattr(kernels, "_compile", compile_slowly)
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(kernels.kernel_addresses, [cartesian()] * 4)
        assert len({addresses["coast"] for addresses in found}) == 1


def test_a_pause_stops_only_its_own_threads_stopwatch(monkeypatch):
    clock = SimpleNamespace(now=0.0, perf_counter=lambda: clock.now)
    monkeypatch.setattr(stopwatch, "time", clock)

    def prepare():
        with stopwatch.Stopwatch.paused(), stopwatch.Stopwatch.paused():
            clock.now += 5

    watch, other = stopwatch.Stopwatch(), threading.Thread(target=prepare)
    other.start()
    other.join()
    prepare()
    assert round(watch.seconds, 6) == 5
