from dataclasses import replace

import pytest

from indirect.astro.bodies import Body
from indirect.contests.catalogs import load_catalog
from indirect.errors import InputError

BODY = Body(7, "7", 60000.0, 2.5, 0.1, 3.0, 40.0, 50.0, 60.0)
HEADER = "ID epoch(MJD) a(AU) e i(deg) LAN(deg) argperi(deg) M(deg)\n"
ROW = "7 60000 2.5 0.1 3 40 50 60\n"


@pytest.fixture(autouse=True)
def _no_catalog_of_the_user(monkeypatch):
    monkeypatch.delenv("INDIRECT_CATALOG", raising=False)


def saved(tmp_path, text):
    path = tmp_path / "asteroids.txt"
    path.write_text(text, encoding="utf-8")
    return path


LAYOUTS = {
    "gtoc12": (HEADER + ROW, {}),
    "title-without-header": ("GTOC 12 asteroids\n\n" + ROW, {}),
    "gtoc11": ("7\t60000\t2.5\t0.1\t3\t40\t50\t60\t1.5E+14\r\n", {"mass_kg": 1.5e14}),
    "gtoc2": ("7 2.5 0.1 3 40 50 60 60000 4\n1\t\t1.0  0.02 0 1 2 3 54000 5", {"group": 4}),
    "astromin": ("7,2.5,0.1,3,40,50,60,60000,2006 QQ56\n", {"name": "2006 QQ56"}),
    "astromin-spaces": ("7 2.5 0.1 3 40 50 60 60000 2006 QQ56\n", {"name": "2006 QQ56"}),
    "jpl": (
        "id,spkid,full_name,epoch,e,a,q,i,om,w,ma,H\n"
        'a07,7,"  7 Iris",2460000.5,.1,2.5,2,3,40,50,60,\n',
        {"name": "7 Iris"},
    ),
    "jpl-names-only": (
        'full_name,epoch.mjd,e,a,i,om,w,ma\n"  7 Iris (A847 PA)",60000,.1,2.5,3,40,50,60\n',
        {"name": "7 Iris (A847 PA)"},
    ),
    "spreadsheet": ("M;omega;Omega;I;E;A;Epoch;Id\n60;50;40;3;0,1;2,5;2023-02-25;7\n", {}),
    "commented-header": ("# id epoch a e i argp raan M\n7 60000 2.5 0.1 3 50 40 60\n", {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout):
    text, extras = LAYOUTS[layout]
    assert list(load_catalog(saved(tmp_path, text))) == [replace(BODY, **extras)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROW + ROW, "line 2: asteroid 7 is already on line 1"),
        (ROW.replace("0.1", "1.2"), "line 1: .*open orbit"),
        (ROW.replace("2.5", "3.7e8"), "line 1: .*kilometres"),
        (ROW.replace("40", "NaN"), "line 1: node_deg is 'NaN'"),
        (HEADER + ROW.replace("60000", "2460000.5"), "line 2: .*Julian date"),
        (HEADER + ROW.replace("60000", "8456"), "line 2: .*MJD2000"),
        (ROW.replace("60000", "60,000"), "line 1: .*may group thousands"),
        (ROW.replace("7", "0"), "line 1: the asteroid ID is 0"),
        (ROW + "8 60000 2.5", "line 2: .*truncated"),
        (ROW.replace("60\n", "6.0e+01\n") + "8 60000 2.5 0.1 3 40 50 6.0", "line 2: .*truncated"),
        (HEADER.replace(" i(deg)", " i(km)") + ROW, "line 1: .*length, not of angle"),
        ("".join(f"{n} 60000 2 0.1 0.1 1 2 3\n" for n in range(1, 20)), "radians"),
        ("epoch,a,e,i,om,w,ma\n60000,2,.1,3,4,5,6\n", "line 2: .*include spkid"),
        ("0 64458\n", "no known catalogue layout"),
    ],
)
def test_mistakes(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_catalog(saved(tmp_path, text))


def test_the_path_beats_the_environment_which_beats_the_examples(tmp_path, monkeypatch):
    assert 25279 in load_catalog()
    path = saved(tmp_path, ROW)
    monkeypatch.setenv("INDIRECT_CATALOG", str(path))
    assert load_catalog().ids.tolist() == [7]
    monkeypatch.setenv("INDIRECT_CATALOG", str(tmp_path / "absent"))
    assert load_catalog(path).source == str(path)
    with pytest.raises(InputError, match="INDIRECT_CATALOG names this file"):
        load_catalog()


def test_an_unknown_asteroid_points_to_the_full_catalogue():
    with pytest.raises(InputError, match=r"asteroid 5 .*bundled examples.*--catalog"):
        load_catalog()[5]


def test_the_examples_agree_with_the_contests_lists(shared):
    gtoc12 = load_catalog(shared / "data/gtoc12/known_asteroids.txt")
    gtoc2 = load_catalog(shared / "data/gtoc2/asteroids.txt")
    assert len(gtoc2) == 910
    assert set(load_catalog()) <= {*gtoc12, *gtoc2}


def test_the_whole_gtoc11_list(shared):
    catalog = load_catalog(shared / "data/gtoc11/candidate_asteroids.txt.xz")
    assert catalog.ids.tolist() == list(range(1, 83_454))
    assert catalog[1].mass_kg == 1.17043438081667e14


@pytest.mark.parametrize("name", ["Tom &amp; Jerry", "Near\tone"])
def test_a_delimiter_in_the_first_name_loses_no_row(name, tmp_path):
    rows = f"1,1.04,0.06,1.0,20,100,200,57800,{name}\n2,0.96,0.05,0.6,70,210,10,57800,Other\n"
    (tmp_path / "list.csv").write_text(rows)
    assert load_catalog(tmp_path / "list.csv").ids.tolist() == [1, 2]
