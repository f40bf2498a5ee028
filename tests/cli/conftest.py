"""Running the command line, and the smallest solution file to run it on."""

from typing import NamedTuple

import numpy as np
import pytest

from indirect.cli import main
from indirect.contests.gtoc12.constants import PLANETS
from indirect.contests.gtoc12.solution import Event, ShipRecord, State
from indirect.contests.gtoc12.solution_file import format_solution
from indirect.missions.sequence import LAUNCH


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch):
    """Return a function that runs `indirect` with the given arguments in this process."""
    monkeypatch.delenv("INDIRECT_CATALOG", raising=False)
    monkeypatch.delenv("INDIRECT_TRACEBACK", raising=False)
    return lambda *arguments: Outcome(main(list(map(str, arguments))), *capsys.readouterr())


@pytest.fixture
def launch_file(tmp_path):
    """Return a function that writes a solution of one launch with the given mass."""

    def write(mass_kg=1000.0, name="Result.txt"):
        state = State(64400.0, *np.split(PLANETS[LAUNCH].state(64400.0), 2), mass_kg)
        path = tmp_path / name
        path.write_text(format_solution([ShipRecord((Event(LAUNCH, state, state),))]))
        return path

    return write
