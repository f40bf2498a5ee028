"""What every command promises: exit statuses, one JSON object, and never a traceback."""

import json
import os
import subprocess
import sys

import pytest

from indirect.cli import app


@pytest.mark.parametrize("arguments", [(), ("--help",)])
def test_help_lists_the_commands(run, arguments):
    status, out, _ = run(*arguments)
    assert status == 0
    assert all(command.__name__ in out for command in app.COMMANDS)


def test_version(run):
    status, out, _ = run("--version")
    assert status == 0
    assert out.startswith("indirect ")


@pytest.mark.parametrize(
    "arguments", [("fly",), ("verify",), ("verify", "a", "--rules", "x"), ("verify", "a", "--jsn")]
)
def test_wrong_usage_exits_2_with_one_json_object(run, arguments):
    status, out, err = run(*arguments, "--json")
    assert status == 2
    assert json.loads(out)["status"] == "bad-input"
    assert "--help" in err


def test_bad_input_gives_file_line_cause_and_remedy(run, tmp_path):
    path = tmp_path / "Result.txt"
    path.write_text("1 0 64400 1 2 3\n")
    status, out, err = run("verify", path, "--json")
    error = json.loads(out)["error"]
    assert (status, error["path"], error["line"]) == (2, str(path), 1)
    assert error["cause"] in err
    assert error["remedy"] in err


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (KeyboardInterrupt(), 130, ""),
        (PermissionError(13, "Permission denied", "out"), 2, "out: Permission denied"),
        (ZeroDivisionError("oops"), 70, "INDIRECT_TRACEBACK=1"),
    ],
)
def test_failure_gives_a_status_and_no_traceback(run, monkeypatch, error, status, words):
    def fail():
        raise error

    monkeypatch.setattr(app, "COMMANDS", (fail,))
    outcome = run("fail")
    assert outcome.status == status
    assert words in outcome.err


def test_closed_pipe_leaves_the_exit_status_intact(launch_file):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "indirect", "verify", launch_file()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def modules_loaded_by(*arguments):
    script = "import sys; from indirect.cli import main; main(); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True, check=True
    )
    return set(done.stdout.splitlines()[-1].split())


def test_help_loads_no_numerical_library():
    assert not modules_loaded_by("--help") & {"numpy", "scipy", "numba", "sympy", "matplotlib"}


def test_verify_loads_nothing_of_the_solver(launch_file):
    loaded = modules_loaded_by("verify", launch_file())
    assert "scipy" in loaded
    assert not loaded & {"numba", "sympy", "pykep", "costates", "indirect.shooting"}
