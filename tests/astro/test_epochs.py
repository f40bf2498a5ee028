import pytest

from indirect.astro.epochs import parse_epoch
from indirect.errors import InputError, InputWarning


@pytest.mark.parametrize(
    ("text", "mjd"),
    [
        ("64328", 64328.0),
        ("6,43285D4", 64328.5),
        ("2035-01-01", 64328.0),
        ("2035/1/1 6:00", 64328.25),
        ("2035-01-01T12:00:00Z", 64328.5),
        ("2035-01-01T03:00+03:00", 64328.0),
        ("2141-01-01", 103044.0),
        ("103044", 103044.0),
    ],
)
def test_epochs(text, mjd):
    assert parse_epoch(text) == mjd


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2464328.5", "Julian date.*gives 64328"),
        ("12784", "MJD2000.*gives 64328"),
        ("33281", "MJD2000.*gives 84825"),
        ("1949-12-31", "outside 1950 to 2300"),
        ("20350101", "not an MJD"),
        ("nan", "not an MJD"),
        ("01/02/2035", "year-month-day"),
        ("2035-02-30", "not a valid date"),
        ("0035-01-01", "check its year"),
    ],
)
def test_mistakes_come_with_their_remedy(text, message):
    with pytest.raises(InputError, match=f"(?i){message}"):
        parse_epoch(text)


def test_a_plain_number_before_2000_is_read_with_a_warning():
    with pytest.warns(InputWarning, match="1979-11-18.*MJD2000"):
        assert parse_epoch("44195") == 44195


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("text", "mjd"), [("1950-01-01", 33282), ("51544", 51544)])
def test_an_early_date_or_a_number_from_2000_draws_no_warning(text, mjd):
    assert parse_epoch(text) == mjd
