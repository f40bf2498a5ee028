import csv
import json

import pytest

TABLE = """name,from,to,depart_mjd,arrive_mjd,mass_kg,thrust_n,isp_s,vinf_depart_km_s
=launch,Earth,25279,64458,64983,3000,0.6,4000,6
typo,25279,27464,64983,65148,heavy,0.6,4000,
short,25279,27464,64983,65000,2436.2,0.6,4000,
hop,25279,27464,2036-10-17,65148,2436.2,0.6,4000,
"""


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_row_costs_no_other(run, tmp_path, jobs):
    (tmp_path / "in.csv").write_text(TABLE)
    outcome = run("legs", tmp_path / "in.csv", "--out", tmp_path, "--json", "--jobs", jobs)
    legs = json.loads(outcome.out)["legs"]
    assert outcome.status == 2
    assert [leg["status"] for leg in legs] == ["ok", "invalid", "infeasible", "ok"]
    assert "line 3" in legs[1]["reason"]
    assert legs[2]["min_tof_days"] > 17
    assert legs[3]["propellant_kg"] == pytest.approx(129.87, abs=0.01)
    assert (len(legs[3]["switch_days"]), len(legs[3]["costates"])) == (2, 7)
    with (tmp_path / "legs.csv").open() as stream:
        assert [row["name"] for row in csv.DictReader(stream)] == [
            "'=launch",
            "typo",
            "short",
            "hop",
        ]


def test_least_time_of_a_table(run, runs, tmp_path):
    outcome = run("legs", runs / "legs/literature.csv", "--objective", "time", "--out", tmp_path)
    assert outcome.status == 0
    assert "4 ok" in outcome.out


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_warning_is_one_line_on_standard_error(run, written, tmp_path, jobs):
    rows = "Earth,Earth,62000,100,1000,0.3,3000,0.9\n" * 3
    table = written(f"from,to,depart,tof,mass,thrust,isp,margin\n{rows}#{rows}")
    outcome = run("legs", table, "--out", tmp_path, "--json", "--jobs", jobs)
    assert json.loads(outcome.out)["counts"] == {"ok": 5}
    lines = outcome.err.splitlines()
    for line, words in zip(lines, ("'margin'", "2035 to 2050", "line 5"), strict=True):
        assert line.startswith(f"warning: {table}")
        assert words in line
