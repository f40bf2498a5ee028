"""`indirect verify`."""

import json


def test_valid_solution_exits_0(run, launch_file):
    status, out, err = run("verify", launch_file(), "--rules", "GTOC12")
    assert (status, err) == (0, "")
    assert out.endswith("Result.txt is valid.\n")


def test_invalid_solution_exits_1_and_names_the_line(run, launch_file):
    status, out, _ = run("verify", launch_file(3001.0, "[bold]ship.txt"))
    assert status == 1
    assert "[bold]ship.txt, line 1: violation: the launch mass is 3001.0 kg" in out
    assert out.endswith("is invalid: 1 violation.\n")


def test_json_is_the_whole_verdict(run, launch_file):
    status, out, _ = run("verify", launch_file(3001.0), "--json")
    message = "the launch mass is 3001.0 kg; the limit is 3000 kg"
    assert status == 1
    assert json.loads(out) == {
        "valid": False,
        "rules": "gtoc12",
        "ships": 1,
        "asteroids": 0,
        "mined_kg": 0.0,
        "score": 0.0,
        "violations": [{"line": 1, "rule": "launch-mass", "message": message}],
        "warnings": [],
        "largest_miss": {"position_km": 0.0, "velocity_km_s": 0.0, "mass_kg": 0.0},
    }


def test_bonus_table_adds_the_score(run, launch_file, tmp_path):
    table = tmp_path / "bonus.txt"
    table.write_text("1 0\n")
    assert "Score" in run("verify", launch_file(), "--bonus", table).out


def test_missing_catalogue_exits_2(run, launch_file, tmp_path):
    status, out, err = run("verify", launch_file(), "--catalog", tmp_path / "absent.txt")
    assert (status, out) == (2, "")
    assert "absent.txt: cannot be read" in err
