"""A process whose first work is done in threads."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from costates import stopwatch
from costates.once import once

FIRST_SOLVES = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
import indirect

def leg(days):
    make, solve, planet = indirect.Leg.between, indirect.solve_leg, indirect.planet
    ends = planet("Earth"), planet("Mars"), 64450, 64450 + days
    return solve(make(*ends, mass_kg=1000, thrust_n=0.3, isp_s=3000)).propellant_kg

def ship(free_epochs):
    return indirect.fly_ship(indirect.EXAMPLE_SHIP, free_epochs=free_epochs).objective

def name(text):
    return getattr(indirect, text).__name__

tasks = [(leg, 400), (leg, 400), (leg, 900), (leg, 1150), (ship, False), (ship, True)]
tasks += [(name, text) for text in ("sweep", "solve_transfer", "save_ship", "run_campaign")]
start = threading.Barrier(len(tasks))

def together(task):
    start.wait()
    return task[0](task[1])

sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(len(tasks)) as pool:
    first = [*pool.map(together, tasks)]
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
