"""The manual's examples run. Blocks with no language need files or time that a test lacks."""

import re
import shlex
from pathlib import Path

import pytest

from indirect.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=page.stem)
        for page in PAGES
        for block in re.findall(
            rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE
        )
        if language == "python" or block.startswith("indirect ")
    ]


@pytest.fixture(autouse=True)
def in_a_checkout(tmp_path, monkeypatch):
    (tmp_path / "runs").symlink_to(ROOT / "runs")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("code", blocks("python"))
def test_a_python_example_runs(code, capsys):
    exec(code, {})
    printed = capsys.readouterr().out
    assert printed
    assert not re.search(
        "not.converged|infeasible |None", printed.replace("'not-converged': 0", "")
    )


@pytest.mark.parametrize("commands", blocks("sh"))
def test_a_command_succeeds(commands):
    for line in commands.splitlines():
        assert main(shlex.split(line, comments=True)[1:]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[^)]*\)", page.read_text()):
        assert (page.parent / target).exists()
