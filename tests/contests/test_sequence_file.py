import contextlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indirect.contests.catalogs import load_catalog
from indirect.contests.gtoc12.constants import EARTH, MARS, VENUS
from indirect.contests.sequence_file import read_sequence
from indirect.errors import InputError
from indirect.missions.sequence import LAUNCH, Sequence, Visit, format_sequence

EXAMPLES = Path(__file__).parents[2] / "runs" / "ships"
SHIP = (Visit(LAUNCH, 64328.0), Visit(MARS, 64700.5), Visit(12, 65000.0), Visit(EARTH, 69807.0))
STATE = " 1 2 3 4 5 6 3000\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("sequences") / "ship.seq"

    def read_text(text):
        path.write_text(text, encoding="utf-8")
        return read_sequence(path)

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        "0 64328\n-4 64700.5 # flyby\n\n12 65000\n-3 69807",
        "Earth to Mars and back\n711 kg ship\nEarth 64328\nmars 64700.5\n12 65000\nEARTH 69807\n",
        "launch,2035-01-01\nMars,2036-01-08 12:00\n12,65000\nEarth,2050-01-01\n",
        "0 2035-01-01\n-4 2036-01-08 12:00:00\n12.0 6.5D4\n\N{MINUS SIGN}3 69807\n",
        "Epoch (MJD);Note;Body\n64328;go;0\n64700,5;;-4\n65000;;12\n69807;;-3\n",
        "ID Sequence\t[0, -4, 12, \N{MINUS SIGN}3]\n"
        "Time [MJD]\t[64328.0, 64700.5,\n65000.0, 69807.0]",
        "ids = ['Earth', 'Mars', 12, 'Earth']; times = [64328, 64700.5, 65000, 69807]",
        "".join(f"1 {v.body} {v.mjd}{STATE}" * 2 for v in SHIP[:3])
        + f"1 -1 66000 0.0, 0.0, 0.0\n1 -3 69807{STATE}",
    ],
)
def test_forms_of_one_ship(read, text):
    assert read(text).ships == (SHIP,)


@pytest.mark.parametrize("launch", ["0", "Earth"])
def test_each_launch_starts_a_ship(read, launch):
    sequence = read(f"{launch} 64328\n-4 64700.5\n12 65000\nEarth 69807\n" * 2)
    assert sequence.ships == (SHIP, SHIP)
    assert [visit.line for visit in sequence.ships[1]] == [5, 6, 7, 8]


def test_epochs_may_be_left_out(read):
    (ship,) = read("Earth\n12 65000\n13,\n14 ?\n").ships
    assert ship == (Visit(LAUNCH, None), Visit(12, 65000.0), Visit(13, None), Visit(14, None))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("12 65000\n13 65100\n", "line 1: .*not with a launch"),
        ("0 64328\n0 64329\n12 65000\n", "line 1: .*nothing after its launch"),
        ("0 64328\n12\n13 64328\n", "line 3: MJD 64328 is not after"),
        ("0 64328\n12 65000\nEarth 64400\n13 65100\n", "line 3: MJD 64400 is not after"),
        ("0 2464328.5\n12 65000\n", "line 1: .*Julian date"),
        ("0 12784\n12 65000\n", "line 1: .*MJD2000"),
        ("0 nan\n12 65000\n", "line 1: .*not finite"),
        ("Erth 64328\n12 65000\n", "line 1: the body 'Erth' is unknown"),
        ("0 64328\n-1 65000\n", "line 2: body -1"),
        ("0 64328\n12 65000 13\n", "line 2: .*3 fields"),
        ("[0, 12, 13]\n[64328, 65000]\n", "line 2: there are 3 bodies but 2 epochs"),
        ("[0, 12]\n[64328, 650", "line 2: .*not closed"),
        (f"1 0 64328{STATE}1 12 65000 1 2", "line 2: .*truncated"),
        (f"1 0 64328{STATE}1 12 65000{STATE}1 -1 65001 0 0 0", "line 3: .*truncated"),
        ("just words\n", "no visits"),
    ],
)
def test_mistakes(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@st.composite
def ships(draw):
    epochs = sorted(draw(st.sets(st.floats(52000.0, 104000.0), min_size=2, max_size=6)))
    targets = st.integers(1, 4_000_000) | st.sampled_from([VENUS, EARTH, MARS])
    bodies = [LAUNCH] + [draw(targets) for _ in epochs[1:]]
    return tuple(
        Visit(body, draw(st.sampled_from([mjd, None])))
        for body, mjd in zip(bodies, epochs, strict=True)
    )


@given(st.lists(ships(), min_size=1, max_size=3))
def test_formatting_round_trips_exactly(read, fleet):
    sequence = Sequence(tuple(fleet))
    assert read(format_sequence(sequence)) == sequence


@pytest.mark.filterwarnings("ignore::indirect.errors.InputWarning")
@given(st.integers(0, 30), st.text('0123456789 \t\n,;.-"#[]:eD', max_size=8))
def test_a_damaged_file_is_refused_or_read_as_a_valid_sequence(read, position, damage):
    text = "0 64328\n12 65000\n-3 2050-01-01\n"
    with contextlib.suppress(InputError):
        sequence = read(text[:position] + damage + text[position:])
        assert read(format_sequence(sequence)) == sequence


@pytest.mark.parametrize("name", ["antipodes_711kg.seq", "record_780kg.seq"])
def test_the_bundled_asteroids_cover_the_example_ships(name, monkeypatch):
    monkeypatch.delenv("INDIRECT_CATALOG", raising=False)
    (ship,) = read_sequence(EXAMPLES / name).ships
    assert {visit.body for visit in ship[1:-1]} <= set(load_catalog().ids)


def test_the_example_ships_match_their_sources(read, shared):
    paper = (shared / "papers/gtoc12-antipodes.txt").read_text(encoding="utf-8")
    table = paper[paper.index("Table 2: ") : paper.index("Table 3: ")]
    assert read(table) == read_sequence(EXAMPLES / "antipodes_711kg.seq")
    solution = read_sequence(shared / "data/gtoc12/record_780kg_Result.txt")
    assert solution == read_sequence(EXAMPLES / "record_780kg.seq")
