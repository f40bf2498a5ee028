"""Local workers that die, and a parent that does."""

import os
import signal
import subprocess
import sys
from itertools import count, islice

import pytest

from indirect import InputError
from indirect.workers.pool import map_in_order


def test_a_dead_worker_costs_no_task_and_no_order(tmp_path, caplog):
    def square(number):
        if number in (3, 40) and not (tmp_path / str(number)).exists():
            (tmp_path / str(number)).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number**2

    assert [*map_in_order(square, range(70), 2)] == [number**2 for number in range(70)]
    assert caplog.text.count("A worker died") == 2


def test_a_task_that_always_kills_its_worker_is_reported():
    with pytest.raises(InputError, match="keep dying"):
        list(map_in_order(os._exit, [1], 2))


@pytest.mark.filterwarnings("ignore:.*tasks")
def test_only_a_few_tasks_are_read_ahead():
    tasks = count()
    assert [*islice(map_in_order(abs, tasks, 2), 50)] == [*range(50)]
    assert next(tasks) < 100


def test_workers_end_with_a_killed_parent():
    script = """
import time
from indirect.workers.pool import map_in_order
def work(_):
    print("working", flush=True)
    time.sleep(120)
list(map_in_order(work, [1], 2))  # one worker is busy, and one idle
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        assert parent.stdout.readline() == b"working\n"
        parent.kill()
        parent.communicate(timeout=60)  # the pipe closes when all who inherited it have ended
