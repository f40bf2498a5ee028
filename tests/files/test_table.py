import tracemalloc

import pytest

from indirect.errors import InputError
from indirect.files.headings import Column
from indirect.files.table import read_table

COLUMNS = (
    Column("name", required=False),
    Column("mass_kg", ("mass",), "kg"),
    Column("tof_days", ("tof",), "days"),
    Column("vinf_depart_km_s", required=False),
)


def table(tmp_path, text, **options):
    path = tmp_path / "legs.csv"
    path.write_text(text, encoding="utf-8")
    return read_table(path, COLUMNS, **options)


@pytest.mark.parametrize(
    "text",
    [
        "name,mass_kg,tof_days\n12 34,1500,90.5\n",
        "Legs of 2035\n\nTOF (days);Note;NAME;Mass [kg]\n90,5;any;12 34;1500\n;;;\n",
        "name\tvinf_depart_km_s\tmass\ttof\n12 34\t\t1500\t90.5\n",
        'name  mass (kg)  tof (days)\n----  ----  ----\n"12 34"  1500  90.5\n',
        "mass tof name\n(kg) (days) -\n1500 90.5 12 34\n",
        '# mass and tof of each leg\n# tof,mass,name\n90.5,1500,"12 34"\n',
        ",name,mass,tof\n,12 34,1500,90.5,,\n,name,mass,tof\n",
    ],
)
def test_forms_of_one_table(tmp_path, text):
    (record,) = table(tmp_path, text)
    assert record.text("name") == "12 34"
    assert record.numbers(["mass_kg", "tof_days"]) == [1500.0, 90.5]
    assert record.number("vinf_depart_km_s", default=0.0) == 0.0


def test_a_short_row_is_not_cut_again_to_fit(tmp_path):
    (record,) = table(tmp_path, "name,mass,tof\n12 34,1500\n")
    with pytest.raises(InputError, match="is 2, not 3"):
        record.number("mass_kg")


def test_a_layout_names_the_columns_of_a_bare_table(tmp_path):
    (record,) = table(tmp_path, "Title\n90 1500\n", layout=lambda row: ("tof_days", "mass_kg"))
    assert record.integer("mass_kg") == 1500


@pytest.mark.parametrize("bad", ["b,heavy,9", "b,nan,9", "b,1", "b,1,2,3", 'b,"1,9', "b,,9"])
def test_a_bad_row_costs_only_itself(tmp_path, bad):
    faulty, good = table(tmp_path, f"name,mass,tof\n{bad}\nc,2,3\n")
    assert faulty.text("name") == "b"
    with pytest.raises(InputError, match="line 2"):
        faulty.numbers(["mass_kg", "tof_days"])
    assert good.numbers(["mass_kg", "tof_days"]) == [2.0, 3.0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,mass,span\na,1,2\n", r"line 1: .*no column tof_days \(not recognised: 'span'\)"),
        ("mass,tof,vinf_depart_m_s\n1,2,3\n", "line 1: .*Write vinf_depart_km_s"),
        ("mass,tof,mass\n1,2,3\n", "fields 1 and 3"),
        ("1,2\n", "no header.*mass_kg, tof_days"),
        ("mass,tof\n", "no rows"),
        ("only prose\n", "no table"),
    ],
)
def test_faults_of_the_whole_table(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        list(table(tmp_path, text))


def test_memory_does_not_grow_with_the_table(tmp_path):
    records = table(tmp_path, "name,mass,tof\n" + f"{'x' * 2000},1,2\n" * 5000)
    tracemalloc.start()
    try:
        total = sum(record.number("tof_days") for record in records)
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert total == 10_000
    assert peak_bytes < 4e6
