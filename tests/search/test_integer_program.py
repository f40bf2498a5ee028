"""What reaches standard output while HiGHS runs."""

import subprocess
import sys

import pytest

OVERLAPPING = """
import ctypes, threading
from indirect.search import integer_program

def solve(events):
    entered, may_leave = events
    entered.set()
    may_leave.wait()
    ctypes.pythonapi.puts(b"debugging")

integer_program.milp = solve
if {elsewhere}:
    integer_program._is_glibc = lambda: False
calls = [(threading.Event(), threading.Event()) for _ in range(2)]
threads = [threading.Thread(target=integer_program.quiet_milp, args=[each]) for each in calls]
print("before", flush=True)
for thread, (entered, _) in zip(threads, calls):
    thread.start()
    entered.wait()
print("meanwhile", flush=True)
for thread, (_, may_leave) in zip(threads, calls):  # the first in is the first out
    may_leave.set()
    thread.join()
print("after", flush=True)
ctypes.pythonapi.puts(b"from C")
"""


@pytest.mark.parametrize("elsewhere", [False, True], ids=["glibc", "elsewhere"])
def test_two_threads_silence_the_solver_and_lose_nothing_else(elsewhere):
    script = OVERLAPPING.format(elsewhere=elsewhere)
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=120, check=True
    )
    lines = done.stdout.splitlines()
    assert [line for line in lines if line != "meanwhile"] == ["before", "after", "from C"]
    assert "meanwhile" in (done.stderr if elsewhere else done.stdout)
