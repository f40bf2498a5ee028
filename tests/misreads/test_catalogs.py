"""A catalogue is read as its author meant, or refused."""

import math
from dataclasses import astuple

import pytest

from indirect import InputError, load_catalog, read_sequence
from indirect.astro.constants import AU_KM
from indirect.errors import InputWarning

pytestmark = pytest.mark.filterwarnings("error::indirect.errors.InputWarning")

HEADER = "id,epoch,a,e,i,node,argp,M"
ROW = "7,60000,2.5,0.1,3,40,50,60"
ELEMENTS = (60000, 2.5, 0.1, 3, 40, 50, 60)
RADIANS = ",".join(str(math.radians(x)) for x in ELEMENTS[3:])
CONVERTED = f"7,2460000.5,{2.5 * AU_KM},0.1,{RADIANS}"
STABLE_ID = 905_091_652_925_162


def spaced(text):
    return text.replace(",", " ")


@pytest.mark.parametrize(
    "text",
    [
        f"id,epoch (JD),a [km],e (-),i (rad),node (radians),argp [rad],M(rad)\n{CONVERTED}",
        f"id,jd_tdb,a_km,e,i_rad,raan_rad,argpRad,M/rad\n{CONVERTED}",
        f"{HEADER}\n,JD,km,,rad,rad,rad,rad\n{CONVERTED}",
        f"{HEADER}\n# -,JD,km,-,rad,rad,rad,rad\n{CONVERTED}",
        f",JD,km,,rad,rad,rad,rad\n{HEADER}\n{CONVERTED}",
        spaced(f"# {HEADER}\n# -,JD,km,-,rad,rad,rad,rad\n{CONVERTED}"),
        spaced(f"{HEADER}\n(JD),(km),(rad),(rad),(rad),(rad)\n---,---\n{CONVERTED}"),
        f"id epoch (MJD2000) a (m) e i (°) node argp M\n7 8456 {2500 * AU_KM} 0.1 3 40 50 60",
        "id,epoch,a,ecc,incl,ArgPerihelion,AscNode,MeanAnom\n7,60000,2.5,0.1,3,50,40,60",
        "# Columns: id epoch a e i argp node M\n7 60000 2.5 0.1 3 50 40 60",
        f"{HEADER},a_km,epoch_jd,epoch_date\n{ROW},{2.5 * AU_KM},2460000.5,2023-02-25",
        f"{HEADER},equinox,frame,H,sigma_a,notes\n{ROW},J2000,ECLIPJ2000,5,1e-9,none",
        "id,epoch,epoch_mjd,a,e,i,om,w,ma\n7,2460000.5,60000,2.5,0.1,3,40,50,60",
        f"{HEADER},center,frame\n{ROW},500@10,Sun-centered ecliptic frame",
        f"id,epoch,semi-major axis (a),eccentricity (e),i,node,argp,mean anomaly (M)\n{ROW}",
        f"#WARNING! 1 row only\n{HEADER}\n{ROW}",
        f"{HEADER},group\n{ROW.replace('7', '1')},5",
        f"#### A banner\n#TODO! check\n{HEADER}\n####\n{ROW} #NOTE! a remark",
    ],
)
def test_units_and_headings_are_obeyed(written, text):
    (body,) = load_catalog(written(text + "\n"))
    assert astuple(body)[2:9] == pytest.approx(ELEMENTS, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"id,epoch,a,ecc,tilt,apse,crossing,phase\n{ROW}", "line 1: .*no column i_deg"),
        (f"nr,wann,halbachse,exz,neigung,perihel,knoten,anomalie\n{ROW}", "line 1: .*no column"),
        (spaced(f"c1,c2,c3,c4,c5,c6,c7,c8\n{ROW}"), "line 1: .*put # before a title"),
        (spaced(f"# id,epoch,a,ecc,tilt,apse,crossing,phase\n{ROW}"), "line 1: .*no column"),
        (spaced(f"# id,epoch,a,e,i,argp,node,M\n{ROW},1e12"), "line 1: .*one for each field"),
        (spaced(f"# id,epoch,a,e,i,argp,crossing,M\n{ROW}"), "line 1: .*no column node_deg"),
        (f"{HEADER} (grad)\n{ROW}", r"line 1: .*'M \(grad\)' states a unit that is not known"),
        (f"{HEADER}_km\n{ROW}", "line 1: .*length, not of angle"),
        (f"{HEADER}_deg (rad)\n{ROW}", "line 1: .*two different units"),
        (f"{HEADER.replace(',e,', ',e (%),')}\n{ROW}", "line 1: .*not known"),
        (f"{HEADER}\n,MJD,parsec,,deg,deg,deg,deg\n{ROW}", "line 2: .*'a parsec'"),
        (spaced(f"{HEADER}\n(km),(rad)\n{ROW}"), "line 2: there are 2 units for 8 columns"),
        (f"{HEADER},raan\n{ROW},41", "line 2: node is '40', but raan is '41'"),
        (f"{HEADER},equinox\n{ROW},B1950", "line 2: the equinox is 'B1950'"),
        (f"{HEADER},frame\n{ROW},J2000 equatorial", "line 2: the frame"),
        (f"{HEADER},center\n{ROW},Earth", "line 2: the centre"),
        (f"{HEADER}\n{ROW.replace('7', '7a')}", "line 2: the asteroid ID is '7a'"),
    ],
)
def test_what_cannot_be_read_right_is_refused(written, text, message):
    with pytest.raises(InputError, match=message):
        load_catalog(written(text + "\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{HEADER},true_anomaly,,colour\n{ROW},1,2,red", "'true_anomaly', field 10, 'colour'"),
        (f"{HEADER}\n#8{ROW[1:]}\n{ROW}", "shaped like a row: line 2"),
        (f"{HEADER}_rad\n7,60000,2.5,0.1,3,40,50,1", "taken as degrees: i, node, argp"),
        (spaced(f"# c1,c2,c3,c4,c5,c6,c7,c8\n{ROW}"), "line 1: .*not taken for a header"),
        (f"{HEADER.replace('epoch', 'epoch (UTC)')}\n{ROW}", "line 1: epochs in UTC"),
        (f"# Angles in radians\n{HEADER}\n{ROW}", "line 1: .*mentions radians"),
        (spaced(f"{HEADER}\n# Units: - MJD AU - rad rad rad rad\n{ROW}"), "line 2: .*mentions rad"),
        (spaced(f"% ID,epoch,a,e,i,Long.node,argp,M\n{ROW}"), "line 1: .*not taken"),
        (f"Main belt asteroids used for the second test\n{spaced(ROW)}", "line 1: .*not taken"),
        (f"# JPL, 2024, ecliptic, J2000, AU, deg, MJD\n{ROW}", "line 1: .*not taken"),
        (spaced(f"Nr,Epoche,Achse,Exz,Neigung,Arg des Perihels,Knoten,Anom\n{ROW}"), "not taken"),
    ],
)
def test_what_is_passed_over_is_named(written, text, message):
    with pytest.warns(InputWarning, match=message) as caught:
        assert len(load_catalog(written(text + "\n"))) == 1
    assert len(caught) == 1


def named(written, *names, heading="full_name"):
    rows = "".join(f'"{name}"{ROW[1:]}\n' for name in names)
    return load_catalog(written(f"{heading}{HEADER[2:]}\n{rows}"))


@pytest.mark.parametrize("heading", ["full_name", "pdes"])
@pytest.mark.parametrize(
    "name",
    ["2019 AB1", "2019AB", "2040 P-L", "3138 T-1", "1P/Halley", "C/2019 Y4 (ATLAS)", "A911 VB"],
)
def test_a_designation_is_a_name_and_no_number(written, name, heading):
    (body,) = catalog = named(written, name, heading=heading)
    assert (body.name, catalog[name.lower()], catalog[body.id]) == (name, body, body)
    assert len(str(body.id)) == 15


@pytest.mark.parametrize("name", ["2019 AB\N{SUBSCRIPT ONE}", "2019 Ab1"])
def test_a_designation_in_other_type_is_the_same_body(written, name):
    assert named(written, name).ids.tolist() == [STABLE_ID]


def test_bodies_are_found_by_number_and_by_name(written):
    catalog = named(
        written, "  1 Ceres (A801 AA)", "(2019 AB1)", "(2019) van Albada", "5 (1845 XA)"
    )
    assert catalog.ids.tolist() == [1, catalog["2019 AB1"].id, 2019, 5]
    assert [catalog[x].id for x in ("ceres", "A801 AA", "van Albada", "1845 XA")] == [1, 1, 2019, 5]
    assert (catalog["2019 AB1"].name, catalog["2019"].id) == ("2019 AB1", 2019)
    assert "Vesta" not in catalog
    with pytest.raises(InputError, match="Vesta is not among"):
        catalog["Vesta"]


def test_the_id_of_a_designation_never_changes(written):
    assert named(written, "(2019 AB1)").ids.tolist() == [STABLE_ID]
    assert read_sequence(written("0,64400\n2019 AB1,65000\n")).ships[0][1].body == STABLE_ID


def test_a_shared_name_is_not_guessed(written):
    with pytest.raises(InputError, match="IDs 1, 2"):
        named(written, "1 Twin", "2 Twin")["Twin"]
