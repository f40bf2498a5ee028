"""Reading and writing solution files."""

import gzip
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indirect import verify
from indirect.contests.gtoc12.solution import ShipRecord, daily_epochs_mjd
from indirect.contests.gtoc12.solution_file import format_solution, read_solution
from indirect.errors import InputError

from .flights import Draft, Flight, burner, diver, round_trip


def test_what_is_written_reads_back_exactly(tmp_path):
    flights = [round_trip(), burner(), diver(900.0).visit(2, 100.0)]
    text = format_solution(ShipRecord(tuple(flight.timeline)) for flight in flights)
    path = tmp_path / "Result.txt"
    path.write_text(text)
    ships = read_solution(path)
    assert format_solution(ships) == text
    assert not text.endswith("\n")
    read, written = ships[1].events[-1].after, flights[1].timeline[-1].after
    assert read.position_km.tolist() == written.position_km.tolist()
    assert (read.mass_kg, read.line) == (written.mass_kg, 20)


def test_an_arc_is_framed_by_lines_of_zero_thrust():
    assert Draft.of(Flight.resonant().burn(1.0, 2.5, (0.1, 0.0, -0.2))).lines[2:] == [
        "1 -1 64401.0 0.0 0.0 0.0",
        "1 -1 64401.0 0.1 0.0 -0.2",
        "1 -1 64402.0 0.1 0.0 -0.2",
        "1 -1 64402.5 0.1 0.0 -0.2",
        "1 -1 64402.5 0.0 0.0 0.0",
    ]


@given(start_mjd=st.floats(64328.0, 66000.0), days=st.floats(1e-9, 2000.0))
def test_daily_epochs_are_exactly_a_day_apart(start_mjd, days):
    epochs = daily_epochs_mjd(start_mjd, start_mjd + days)
    *whole, last = np.diff(epochs)
    assert set(whole) <= {1.0}
    assert 0.0 < last <= 1.0
    assert 0.0 <= epochs[0] - start_mjd < 1e-11
    assert epochs[-1] == start_mjd + days


@given(
    start_day=st.floats(0.0, 100.0),
    days=st.floats(1e-3, 5.0),
    thrust_n=st.tuples(*[st.floats(-0.34, 0.34)] * 3),
)
def test_any_burn_that_is_written_verifies(start_day, days, thrust_n, tmp_path_factory):
    flight = Flight.resonant().burn(start_day, start_day + days, thrust_n).visit(1, 110.0)
    verdict = verify(*Draft.of(flight).write(tmp_path_factory.mktemp("burn")))
    assert verdict.violations == ()
    assert verdict.largest_miss.position_km < 0.1


FORMS = {
    "CRLF": (lambda text: text.replace("\n", "\r\n").encode(), None),
    "tabs": (lambda text: text.replace(" ", "\t").encode(), None),
    "comma and blank": (lambda text: text.replace("0.0 0.0 0.0", "0.0, 0.0, 0.0").encode(), None),
    "final newline": (lambda text: f"{text}\n".encode(), "final-newline"),
    "byte-order mark": (lambda text: text.encode("utf-8-sig"), "encoding"),
    "UTF-16": (lambda text: text.encode("utf-16"), "encoding"),
    "gzip": (lambda text: gzip.compress(text.encode()), "encoding"),
    "typographic minus": (lambda text: text.replace("-", "\N{MINUS SIGN}").encode(), "encoding"),
    "title": (lambda text: f"Our ship\nship event MJD\n\n{text}".encode(), "text-form"),
    "commas": (lambda text: text.replace(" ", ",").encode(), "text-form"),
    "decimal commas": (lambda text: text.replace(" ", ";").replace(".", ",").encode(), "text-form"),
    "Fortran": (lambda text: re.sub(r"(\.\d+)(?= )", r"\1D0", text).encode(), "text-form"),
}


@pytest.mark.parametrize("form", FORMS)
def test_text_form_changes_only_the_warnings(form, tmp_path):
    encode, warning = FORMS[form]
    solution, catalog = Draft.of(burner()).write(tmp_path)
    clean = format_solution(read_solution(solution))
    solution.write_bytes(encode(clean))
    assert format_solution(read_solution(solution)) == clean
    verdict = verify(solution, catalog)
    assert verdict.valid
    assert [w.rule for w in verdict.warnings if w.rule != "final-coast"] == (
        [warning] if warning else []
    )


MALFORMED = {
    "not a number": (lambda d: d.set(2, "vx", "fast"), 2, "vx is 'fast'"),
    "NaN": (lambda d: d.set(5, "x", "nan"), 5, "thrust x is 'nan'"),
    "cut in a line": (lambda d: d.set(12, "mass", ""), 12, "9 values, not 10"),
    "cut in an event": (lambda d: d.delete(12), 11, "only one line"),
    "cut in an arc": (lambda d: d.delete(*range(8, 13)), 7, "no closing line"),
    "no opening line": (lambda d: d.delete(3), 3, "no opening line"),
    "no closing line": (lambda d: d.delete(10), 9, "opens on line 3 has no closing line"),
    "thrust on a boundary": (lambda d: d.set(3, "x", "1e-9"), 3, "no opening line"),
    "no launch": (lambda d: d.delete(1, 2), 1, "begins with event -1"),
    "second launch": (lambda d: d.set(11, "event", "0"), 11, "launched again"),
    "ship skipped": (lambda d: d.set(11, "ship", "3"), 11, "ship ID 3"),
    "unknown event": (lambda d: d.set(11, "event", "-5"), 11, "-5 is not an event ID"),
    "Julian date": (lambda d: d.shift("epoch", 2400000.5, 1), 1, "Julian date"),
    "MJD2000": (lambda d: d.shift("epoch", -51544.0, 1), 1, "MJD2000"),
    "metres": (lambda d: d.set(1, "x", "1.4e11"), 1, "position in km"),
    "metres a second": (lambda d: d.set(1, "vx", "29000"), 1, "velocity in km/s"),
    "grams": (lambda d: d.set(1, "mass", "3e6"), 1, "mass in kg"),
    "millinewtons": (lambda d: d.set(5, "x", "600"), 5, "thrust in N"),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed_file_is_refused_with_its_line(name, tmp_path):
    tamper, line, words = MALFORMED[name]
    solution, _ = tamper(Draft.of(burner())).write(tmp_path)
    with pytest.raises(InputError, match=re.escape(words)) as raised:
        read_solution(solution)
    assert (raised.value.path, raised.value.line) == (solution, line)


def test_prose_is_not_a_solution(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("Ask about the ships.\n")
    with pytest.raises(InputError, match="no line that starts with a ship ID"):
        read_solution(path)
