"""Study files as people save and mistype them."""

import pytest

from indirect import InputError
from indirect.contests.interface.ships import CONTESTS
from indirect.contests.interface.studies import sweep
from indirect.studies.study_file import read_study


@pytest.fixture
def text(runs):
    return (runs / "studies/porkchop.toml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_and_crlf_change_nothing(runs, text, encoding, tmp_path):
    (tmp_path / "study.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_study(tmp_path / "study.toml", CONTESTS) == read_study(
        runs / "studies/porkchop.toml", CONTESTS
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("thrust_n =", "thurst_n =", "line 9.*did you mean 'thrust_n'"),
        ('"tof_days"', '"tof_day"', "did you mean 'tof_days'"),
        ("[leg]", "[lge]", "did you mean 'leg'"),
        ("isp_s = 3000", 'isp_s = "high"', "give a number"),
        ("isp_s = 3000", "", "isp_s is missing"),
        ("stop = 200", "stop = -5", "reaches .*tof_days = -5"),
        ("start = 2035-01-15", "start = 2464342.5", "Julian date"),
        ("mass_kg = 1000", "mass_kg = = 1", "not TOML"),
    ],
)
def test_a_mistake_is_named(text, old, new, message, tmp_path):
    (tmp_path / "study.toml").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=f"(?i)study.toml.*{message}"):
        sweep(tmp_path / "study.toml")
