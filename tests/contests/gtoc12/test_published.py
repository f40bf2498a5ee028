"""Solutions that others have published."""

import pytest

from indirect import verify
from indirect.contests.gtoc12.bonus import read_bonus


@pytest.fixture
def folder(shared):
    return shared / "data" / "gtoc12"


def test_organisers_example_is_valid(folder):
    verdict = verify(folder / "organisers_example_Result.txt.xz", folder / "known_asteroids.txt")
    assert verdict.violations == ()
    assert (verdict.ships, verdict.mined_kg) == (1, 0.0)


def test_record_ship_is_refused_for_over_mining(folder):
    verdict = verify(folder / "record_780kg_Result.txt", folder / "known_asteroids.txt")
    assert {violation.rule for violation in verdict.violations} == {"over-mining"}
    assert verdict.violations[0].line == 5020  # where the organisers' program stops
    assert verdict.mined_kg == pytest.approx(780.836, abs=1e-3)


def test_organisers_bonus_table_has_a_row_for_every_asteroid(folder):
    table = read_bonus(folder / "bonus_coefficients.txt.xz")
    assert len(table.coefficients) == 60_000
    assert table.coefficient(1) == pytest.approx(0.859074)
