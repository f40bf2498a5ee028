"""Every row and column of a leg table is obeyed, refused or named in a warning."""

import pytest

from indirect import Leg, planet
from indirect.campaigns.leg_table import read_legs
from indirect.contests.interface.ships import CONTESTS
from indirect.errors import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::indirect.errors.InputWarning")

CRAFT = {"mass_kg": 1500, "thrust_n": 0.25, "isp_s": 3000}
BODIES = {"name": "a", "from": "Earth", "to": "Mars", "depart_mjd": 65000, "tof_days": 360, **CRAFT}
LEG = Leg.between(planet("Earth"), planet("Mars"), 65000, 65360, name="a", **CRAFT)
STATES = {
    name.format(end): value
    for end, state in (("0", LEG.departure), ("f", LEG.arrival))
    for name, value in zip(
        ("x{}_km", "y{}_km", "z{}_km", "vx{}_km_s", "vy{}_km_s", "vz{}_km_s"), state, strict=True
    )
}
HEADER, ROW = ",".join(BODIES), ",".join(map(str, BODIES.values()))


@pytest.fixture
def read(written):
    return lambda *lines, catalog=None: list(
        read_legs(written("\n".join(lines) + "\n"), catalog, CONTESTS)
    )


@pytest.fixture
def changed(read):
    """Read one row: `BODIES` with some changes, in which None removes a column."""

    def read_row(changes):
        row = {name: value for name, value in (BODIES | changes).items() if value is not None}
        return read(",".join(row), ",".join(map(str, row.values())))[0]

    return read_row


@pytest.mark.parametrize(
    "changes",
    [
        {"thrust_n": None, "thrust_mN": 250, "mass_kg": None, "Mass (t)": 1.5},
        {"thrust_n": None, "Thrust [kN]": 0.00025, "mass_kg": None, "mass_g": 1.5e6},
        {"tof_days": None, "tof (hours)": 8640, "depart_mjd": None, "depart_jd": 2465000.5},
        {"tof_years": 360 / 365.25, "arrive_mjd": 65360, "origin": "earth", "thrust": 0.25},
        {"depart_mjd": None, "arrival (MJD2000)": 13816},
        {"kind": "hop", "Notes": "none", "reference_propellant_kg": 1},
        STATES,
        STATES | {"from": None, "to": None},
        STATES | {"from": None, "to": None, "tof_days": None, "arrive_mjd": 65360},
    ],
)
def test_forms_of_one_leg(changed, changes):
    assert changed(changes) == LEG


@pytest.mark.parametrize(
    "changes",
    [
        {"c3_km2_s2": 9},
        {"C3 (km²/s²)": 9, "vinf_depart_km_s": 3},
        {"vinf_depart_m_s": 3000},
        {"vinf_depart (m s^-1)": 3000},
    ],
)
def test_a_launch_energy_is_obeyed(changed, changes):
    assert changed(changes).vinf_depart_km_s == 3


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"arrive_mjd": 65361}, "tof_days is 360, but arrive_mjd is 361 days after"),
        ({"tof_years": 2}, "but tof_years is '2'"),
        ({"target": "Venus"}, "to is 'Mars', but target is 'Venus'"),
        ({"departure_date": "2036-11-05"}, "but departure_date is"),
        ({"c3_km2_s2": 9, "vinf_depart_km_s": 2}, "allows 3 km/s"),
        ({"c3_km2_s2": -1}, "zero or more"),
        (STATES | {"to": "Venus"}, "km from Venus"),
        ({"depart_mjd": None}, "from names a body"),
        ({"tof_years": 1}, "but tof_years is '1'"),
        ({"arrive_mjd": 65360.5}, "360.5 days after"),
        (STATES | {"from": None, "to": None, "arrive_mjd": 65400}, "400 days after"),
        ({"to": "Marz"}, "Did you mean 'mars'?"),
    ],
)
def test_columns_that_disagree_make_the_row_invalid(changed, changes, reason):
    result = changed(changes)
    assert result.status == "invalid"
    assert "line 2: " in result.reason
    assert reason in result.reason


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tof_years": 0.99}, "agree only to rounding"),
        ({"departure_date": "03/11/2036"}, "'departure_date' is not used"),
        ({"target": "a low orbit"}, "'target' is not used"),
        ({"tof_min": 300, "isp_min": 2000}, "not used: 'tof_min', 'isp_min'"),
        (STATES | {"from": None, "to": "Dionysus"}, "'to' is not used"),
        (STATES | {"from": None, "to": None, "tf": 360}, "'tf' is not used"),
    ],
)
def test_a_column_that_only_describes_the_leg_does_not_cost_it(changed, changes, message):
    with pytest.warns(InputWarning, match=message):
        assert changed(changes) == LEG


def test_a_rounded_duration_yields_to_the_epochs(changed):
    with pytest.warns(InputWarning, match="agree only to rounding"):
        assert changed({"tof_days": 360.3, "arrive_mjd": 65360.26}).tof_days == pytest.approx(
            360.26
        )


@pytest.mark.parametrize("heading", ["thrust (kg)", "thrust_km", "thrust (MN)", "thrust_oz"])
def test_a_unit_that_cannot_be_used_refuses_the_table(changed, heading):
    with pytest.raises(InputError, match=r"line 1: .*thrust_n"):
        changed({"thrust_n": None, heading: 1})


def test_a_second_header_has_its_own_units(read):
    second = HEADER.replace("thrust_n", "thrust"), ",,,,days,kg,mN,s", ROW.replace("0.25", "250")
    assert read(HEADER, ROW, *second) == [LEG, LEG]


def test_unused_columns_are_named_once(read):
    with pytest.warns(InputWarning, match="not used: 'margin', 'xenon_kg'") as caught:
        assert read(HEADER + ",margin,xenon_kg", *[ROW + ",0.8,700"] * 3) == [LEG] * 3
    assert len(caught) == 1


def test_rows_that_look_like_comments_are_read_or_named(read):
    rows = [name + ROW[1:] for name in ("#1 first", "leg #2 fast", "% spare", "// old", "b")]
    with pytest.warns(InputWarning, match="lines 2, 4, 5") as caught:
        legs = read(HEADER, *rows, "# An ordinary remark, with 2 commas, is not named")
    assert ([leg.name for leg in legs], len(caught)) == (["leg #2 fast", "b"], 1)
    assert read(HEADER[5:] + ",name", ROW[2:] + ",leg #2")[0].name == "leg #2"


def test_a_hidden_row_of_another_width_is_named(read):
    with pytest.warns(InputWarning, match="line 2"):
        assert read(HEADER, "#1, fast" + ROW[1:], ROW) == [LEG]


def test_a_unit_in_a_remark_is_named(read):
    with pytest.warns(InputWarning, match="line 1: .*mentions mN"):
        read("# thrust in mN", HEADER.replace("thrust_n", "thrust"), ROW)


def test_a_body_may_go_by_its_name(read, written):
    rows = "name,epoch,a,e,i,node,argp,M\n(2019 AB1),60000,2,.1,3,40,50,60\n"
    catalog = written(rows, "bodies.csv")
    (leg,) = read(HEADER, ROW.replace("Mars", "2019 AB1"), catalog=catalog)
    assert leg.arrival != LEG.arrival
