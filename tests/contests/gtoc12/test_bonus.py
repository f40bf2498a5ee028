"""The bonus table and the score that it weights."""

import pytest

from indirect import verify
from indirect.contests.gtoc12.bonus import BonusTable, read_bonus
from indirect.errors import InputError

from .cases import VALID


@pytest.mark.filterwarnings("ignore:.*double-spaced")
@pytest.mark.parametrize(
    "text", ["0.9 120.5\n0.5 0\n", "Bonus\ncoefficient;mass\n0,9;120,5\n\n0,5;0", "0.9\n0.5\n"]
)
def test_each_asteroid_is_weighted_by_its_row(text, tmp_path):
    build, _ = VALID["two unloadings"]
    table = tmp_path / "bonus.txt"
    table.write_text(text)
    verdict = verify(*build().write(tmp_path), table)
    assert (verdict.asteroids, verdict.mined_kg) == (2, 30.0)
    assert verdict.score == pytest.approx(0.9 * 10.0 + 0.5 * 20.0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 0\n194.9 0.86\n", "line 2: the bonus coefficient 194.9"),
        ("0 1\n", "line 1: the bonus coefficient 0.0"),
        ("1 0.9 120\n", "line 1: .* 3 values"),
        ("O.9 120\n1 0\n", "line 1: bonus coefficient is 'O.9'"),
        ("coefficient mass\n", "no bonus coefficients"),
    ],
)
def test_bad_table_is_refused(text, message, tmp_path):
    table = tmp_path / "bonus.txt"
    table.write_text(text)
    with pytest.raises(InputError, match=message):
        read_bonus(table)


def test_short_table_is_refused():
    with pytest.raises(InputError, match="none for asteroid 3"):
        BonusTable((1.0, 0.9)).coefficient(3)
