"""Each rule refuses what it should, at the right line, as the organisers' program does."""

import pytest

from indirect import verify
from indirect.contests.gtoc12.constants import max_ships
from indirect.errors import InputError

from .cases import BREACHES, VALID
from .flights import Draft, burner, diver, miner, round_trip


@pytest.mark.parametrize("name", VALID)
def test_valid_solution_is_accepted(name, tmp_path):
    build, mined_kg = VALID[name]
    verdict = verify(*build().write(tmp_path))
    assert verdict.violations == ()
    assert {warning.rule for warning in verdict.warnings} <= {"final-coast"}
    assert verdict.valid
    assert verdict.mined_kg == verdict.score == mined_kg


@pytest.mark.parametrize("name", VALID)
def test_organisers_accept_it_with_the_same_mass(name, tmp_path, organisers_verifier):
    build, mined_kg = VALID[name]
    output = organisers_verifier(*build().write(tmp_path))
    assert "Check successfully!" in output
    assert f"mass is {mined_kg:g} kg" in output


@pytest.mark.parametrize("name", BREACHES)
def test_breach_is_refused_for_its_rule_at_its_line(name, tmp_path):
    breach = BREACHES[name]
    verdict = verify(*breach.build().write(tmp_path))
    assert not verdict.valid
    assert (breach.rule, breach.line) in [(v.rule, v.line) for v in verdict.violations]
    assert {v.rule for v in verdict.violations} == {breach.rule, *breach.also}


@pytest.mark.parametrize("name", BREACHES)
def test_organisers_refuse_it_for_the_same_reason(name, tmp_path, organisers_verifier):
    breach = BREACHES[name]
    output = organisers_verifier(*breach.build().write(tmp_path))
    assert (f"Error{breach.code}" if breach.code else "Check successfully!") in output


def test_every_violation_is_listed_in_the_order_of_the_file(tmp_path):
    draft = Draft.of(miner(3001.0, collected_kg=12.0)).shift("epoch", 1e-9, 4)
    verdict = verify(*draft.write(tmp_path))
    found = [(v.line, v.rule) for v in verdict.violations]
    assert found == [(1, "launch-mass"), (4, "jump-epoch"), (6, "over-mining")]


def test_unknown_asteroid_is_bad_input(tmp_path):
    draft = Draft.of(round_trip()).set(3, "event", "77").set(4, "event", "77")
    with pytest.raises(InputError, match=r"Result\.txt, line 3: .*77"):
        verify(*draft.write(tmp_path))


def test_a_final_coast_is_only_a_warning(tmp_path):
    draft = Draft.of(diver(900.0).visit(1, 100.0)).delete(76, 77, 78, 79)  # the idle arc
    verdict = verify(*draft.write(tmp_path))
    assert verdict.valid
    assert [(w.line, w.rule) for w in verdict.warnings] == [(74, "final-coast")]


def test_progress_is_reported_ship_by_ship(tmp_path):
    calls = []
    files = Draft.of(round_trip(), burner()).write(tmp_path)
    verify(*files, progress=lambda done, total: calls.append((done, total)))
    assert calls == [(1, 2), (2, 2)]


@pytest.mark.parametrize(
    ("mean_kg", "ships"),
    [(0, 2), (100, 2), (300, 6), (500, 14), (700, 32), (900, 73), (1000, 100), (1e9, 100)],
)
def test_ship_limit_follows_the_problem_statement(mean_kg, ships):
    assert max_ships(mean_kg) == ships
