"""The faulty reference files give their right results, and sound files draw no warning."""

import pytest

from indirect import InputError, Leg, load_catalog, read_sequence, solve_legs
from indirect.campaigns.leg_table import read_legs
from indirect.contests.gtoc12.bonus import read_bonus
from indirect.contests.interface.ships import CONTESTS
from indirect.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error::indirect.errors.InputWarning")


def test_the_faulty_files(shared):
    faults = shared / "data/faults"
    for read, name, line in (
        (load_catalog, "catalog_unknown_headings", 1),
        (read_sequence, "sequence_error_cell", 3),
        (read_bonus, "bonus_error_cell", 1),
        (read_bonus, "bonus_blank_row", 2),
    ):
        with pytest.raises(InputError, match=f"{name}.csv, line {line}: "):
            read(faults / f"{name}.csv")
    assert load_catalog(faults / "catalog_radians.csv")[1].i_deg == pytest.approx(11.459, abs=1e-3)
    catalog = load_catalog(faults / "catalog_provisional.csv")
    assert (catalog["2019 AB1"].name, 2019 in catalog) == ("2019 AB1", False)
    with pytest.warns(InputWarning, match="lines 2, 4"):
        assert len(list(read_legs(faults / "legs_hash_name.csv", None, CONTESTS))) == 2
    assert next(solve_legs(faults / "legs_two_durations.csv")).status == "invalid"
    with pytest.warns(InputWarning, match="2035 to 2050"):
        (result,) = solve_legs(faults / "legs_unused_columns.csv")
    assert "below dry_mass_kg" in result.reason


@pytest.mark.parametrize("folder", ["runs", "shared"])
def test_sound_files_draw_no_warning(folder, request):
    root = request.getfixturevalue(folder)
    for path in root.glob("**/legs/*.csv"):
        assert all(isinstance(leg, Leg) for leg in read_legs(path, None, CONTESTS))
    for pattern, read in (
        ("*.seq", read_sequence),
        ("*asteroids.txt", load_catalog),
        ("bodies.csv", load_catalog),
        ("bonus_coefficients*", read_bonus),
    ):
        for path in root.rglob(pattern):
            read(path)
