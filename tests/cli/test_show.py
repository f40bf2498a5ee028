"""Tables, JSON and progress."""

import json
import math
import sys
from pathlib import Path

import numpy as np

from indirect.cli import show


def test_json_has_no_nan_and_takes_numpy_values(capsys):
    show.json({"a": [math.nan, np.float64(math.inf)], "b": np.arange(2), "c": Path("out")})
    assert json.loads(capsys.readouterr().out) == {"a": [None, None], "b": [0, 1], "c": "out"}


def test_table_keeps_text_as_it_is(capsys):
    name = "[red]:rocket:[/blue] " + "long " * 40 + "name"
    show.table(["[name]", "kg"], [[name, "1.5"]], text_columns=["[name]"])
    heading, _, row = capsys.readouterr().out.splitlines()
    assert heading.split() == ["[name]", "kg"]
    assert row == f"{name}   1.5"


def test_progress_stays_off_standard_output(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    with show.progress_bar("[/flying]") as progress:
        progress(1, 2)
    out, err = capsys.readouterr()
    assert out == ""
    assert "[/flying]" in err
