import json


def test_json_has_the_promised_keys(run, runs, tmp_path):
    outcome = run("ship", runs / "ships/antipodes_711kg.seq", "--out", tmp_path, "--json")
    report = json.loads(outcome.out)
    assert (outcome.status, report["status"], len(report["legs"])) == (0, "ok", 19)
    assert {"objective", "final_mass_kg", "solve_seconds", "mined_kg", "spare_kg"} <= set(report)


def test_a_ship_that_cannot_fly_exits_1_with_the_leg(run, tmp_path):
    (tmp_path / "short.seq").write_text("0 64458\n25279 64600\n")
    outcome = run("ship", tmp_path / "short.seq", "--out", tmp_path)
    assert outcome.status == 1
    assert "infeasible: leg 1, Earth to" in outcome.out


def test_bad_input_exits_2_and_writes_nothing(run, tmp_path):
    (tmp_path / "bad.seq").write_text("0 64458\n99 64983\n")
    outcome = run("ship", tmp_path / "bad.seq", "--out", tmp_path / "out")
    assert outcome.status == 2
    assert "bad.seq, line 2" in outcome.err
    assert not (tmp_path / "out").exists()
