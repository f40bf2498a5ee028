"""What the layout promises, beyond what import-linter checks."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SOURCES = sorted(ROOT.glob("indirect/**/*.py"))
GENERAL = [
    p
    for p in [*SOURCES, *ROOT.glob("costates/*.py")]
    if not {"contests", "cli"} & {*p.relative_to(ROOT).parts}
]
NAMED_TUPLE = {"_replace", "_asdict", "_fields"}


def test_no_general_layer_speaks_of_a_contest():
    words = re.compile(r"gtoc|astromin|dyson|contest|\bminers?\b|mothership", re.IGNORECASE)
    assert len(GENERAL) > 100
    assert not [path.relative_to(ROOT) for path in GENERAL if words.search(path.read_text())]


@pytest.mark.parametrize("package", sorted({path.parent.name for path in SOURCES}))
def test_no_module_reaches_for_the_private_attributes_of_another(package):
    for path in (each for each in SOURCES if each.parent.name == package):
        nodes = [*ast.walk(ast.parse(path.read_text()))]
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        stored = [node for node in nodes if isinstance(getattr(node, "ctx", None), ast.Store)]
        own |= {getattr(node, "id", None) or getattr(node, "attr", None) for node in stored}
        used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        private = {name for name in used if re.match("_[a-z]", name)}
        assert private - own - NAMED_TUPLE - {"_exit"} == set(), path
