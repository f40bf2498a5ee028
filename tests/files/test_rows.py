import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indirect.errors import InputError
from indirect.files.loose_rows import read_rows


@pytest.fixture(scope="module")
def rows_of(tmp_path_factory):
    path = tmp_path_factory.mktemp("rows") / "table.txt"

    def read(text):
        path.write_text(text, encoding="utf-8", newline="")
        return list(read_rows(path))

    return read


def numbers(row):
    return [row.number(index, "x") for index in range(len(row.fields))]


@pytest.mark.parametrize(
    "line",
    [
        "  1   -2.5  1500",
        "1\t\t-2.5\t1500\t",
        "1\t-2.5  1500",
        ",1,-2.5,1500,,",
        "1, -2.5,\t1500",
        "1 -2.5, 1500",
        "1 -2.5,1500.0",
        "1;-2,5;1500",
        "1;-2,5;1.500,0",
        "1\t-2,5\t1500",
        "1 -2,5 1500",
        '"1","-2,5","1,500.0"',
        "1.0D0 \N{MINUS SIGN}25d\N{MINUS SIGN}1 1.5D+03",
        "1\N{NO-BREAK SPACE}\N{EN DASH}2.5 1500",
        "1 -2.5 1500 # a remark; with, delimiters",
    ],
)
def test_spellings_of_one_row(rows_of, line):
    (row,) = rows_of(line + "\r\n")
    assert numbers(row) == [1.0, -2.5, 1500.0]


def test_skipped_lines_still_count(rows_of):
    rows = rows_of('# a\n\n1\n,,\n% b\n"# c, d",\n  // e\n2')
    assert [(row.line, row.fields, row.terminated) for row in rows] == [
        (3, ["1"], True),
        (8, ["2"], False),
    ]


def test_a_hash_can_be_data(rows_of):
    (row,) = rows_of('leg #2,"a # b",3 # remark')
    assert row.fields == ["leg #2", "a # b", "3"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 nan", "'nan', which is not finite"),
        ("1 1e999", "not finite"),
        ("1 12kg", "'12kg', which is not a number"),
        ("1", "missing"),
        ("1,,3", "missing"),
        ("1\t1,500", "may group thousands. Write 1500 or 1,5000"),
        ("0,5;1.500", "may group thousands"),
        ("1 2.5", "whole number"),
        ("1 1e300", "whole number"),
    ],
)
def test_bad_values_are_named_with_their_line(rows_of, line, cause):
    (row,) = rows_of("\n" + line)
    with pytest.raises(InputError, match=rf"table\.txt, line 2: the count .*{cause}"):
        row.integer(1, "the count")


@pytest.mark.parametrize("line", ["2;1,500", "0,25\t1,500"])
def test_context_settles_a_decimal_comma(rows_of, line):
    assert rows_of(line)[0].number(1, "x") == 1.5


def test_a_file_of_comments_is_refused(rows_of):
    with pytest.raises(InputError, match="only blank lines and comments"):
        rows_of("# nothing\n\n")


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=8),
    st.sampled_from([(" ", "."), ("\t", "."), (",", "."), (", ", "."), (";", "."), (";", ",")]),
    st.sampled_from("eEdD"),
)
def test_numbers_are_read_exactly(rows_of, values, marks, exponent):
    delimiter, point = marks
    line = delimiter.join(repr(x).replace(".", point).replace("e", exponent) for x in values)
    assert numbers(rows_of(line)[0]) == values


@given(st.lists(st.text('ab ,;"#\t', max_size=6), min_size=2, max_size=4), st.sampled_from(",;\t"))
def test_quoted_fields_agree_with_the_csv_module(rows_of, middles, delimiter):
    fields = [f"x{middle}x" for middle in middles]
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=delimiter, quoting=csv.QUOTE_ALL).writerow(fields)
    assert rows_of(buffer.getvalue())[0].fields == fields
