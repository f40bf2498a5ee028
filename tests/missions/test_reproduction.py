"""A ship flies again, from its record or without one, and free epochs never lose."""

import json
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from indirect import (
    Axis,
    InputError,
    Sequence,
    Visit,
    fly_ship,
    load_catalog,
    read_sequence,
    save_ship,
    sweep,
)
from indirect.contests.gtoc12.rules import Gtoc12
from indirect.missions import planner
from indirect.missions.flight import Flight
from indirect.missions.sequence import sequence_from, visits_of

BELT_SHIPS = Path(__file__).parent / "belt_ships"


@pytest.fixture(scope="module")
def fleet(runs):
    return load_catalog(runs / "fleet/asteroids.txt")


@pytest.fixture(scope="module")
def flown(runs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("flown")
    save_ship(fly_ship(runs / "ships/antipodes_711kg.seq", free_epochs=True), folder)
    return folder / "flown.seq"


def test_a_record_is_used_only_for_the_problem_that_it_solves(flown):
    assert fly_ship(flown).legs[0].strategy == "record"
    for rules in (Gtoc12(thrust_n=0.61), Gtoc12(mass_kg=3001.0), Gtoc12(vinf_depart_km_s=6.1)):
        other = fly_ship(flown, rules=rules)
        assert other.status == "ok"
        assert other.legs[0].strategy != "record"


def test_a_record_with_wrong_costates_gives_no_wrong_answer(flown, tmp_path):
    (tmp_path / "x.seq").write_text(flown.read_text())
    record = json.loads(flown.with_name("flown.costates.json").read_text())
    record["legs"][3]["points"][0][-2] *= 1.5
    (tmp_path / "x.costates.json").write_text(json.dumps(record))
    assert fly_ship(tmp_path / "x.seq").final_mass_kg == pytest.approx(
        fly_ship(flown).final_mass_kg, abs=1e-3
    )


def test_every_ship_that_a_search_found_keeps_its_score_with_free_epochs(fleet):
    for path in sorted(BELT_SHIPS.glob("*.seq")):
        fixed, free = fly_ship(path, fleet), fly_ship(path, fleet, free_epochs=True)
        assert free.objective >= fixed.objective - 1e-6, path
        assert free.summary()["residual"] < 1e-7, path
        assert fly_ship(free.sequence, fleet).legs[0].strategy == "record", path


def test_a_study_starts_from_the_launch_mass_of_a_record(runs):
    light = fly_ship(fly_ship(runs / "ships/cooperating_pair.seq", free_epochs=True).sequence)
    study = sweep(light, Axis("isp_s", stop=4001, points=2))
    assert study.points[0].cost == pytest.approx(light.final_mass_kg, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_light_ship_converges_from_rough_epochs_and_flies_again(fleet, seed):
    random = np.random.default_rng(seed)
    (ship,) = read_sequence(BELT_SHIPS / f"ship_00{seed + 1}.seq").ships
    kept = {0, -3, ship[1].body, ship[-2].body, ship[random.integers(2, 9)].body}
    rough = [replace(v, mjd=v.mjd + random.uniform(-20, 20)) for v in ship if v.body in kept]
    best = fly_ship(Sequence((rough,)), fleet, free_epochs=True)
    assert best.status == "ok", best.reason
    assert fly_ship(best.sequence, fleet).legs[0].strategy == "record"
    for sequence in (best.sequence, sequence_from(visits_of(best.sequence))):
        assert fly_ship(sequence, fleet).objective == best.objective


def test_an_optimiser_that_fails_leaves_the_feasible_start_and_says_so(runs, monkeypatch):
    def lost(itinerary, epochs, **_):
        return Flight(itinerary, epochs, (), planner.Status.NOT_CONVERGED)

    monkeypatch.setattr(planner, "optimal_flight", lost)
    monkeypatch.setattr(planner, "searched_flight", lost)
    example = runs / "ships/antipodes_711kg.seq"
    assert fly_ship(example, free_epochs=True).objective > 722.8
    monkeypatch.setattr(planner, "flight_near", lambda chain, *_, **__: lost(None, None))
    summary = fly_ship(example, free_epochs=True).summary()
    assert summary["objective"] == fly_ship(example).objective
    assert (summary["residual"], "as given" in summary["notes"][0]) == (None, True)


@pytest.mark.parametrize("free_epochs", [False, True])
def test_dates_of_another_era_are_refused_at_once(free_epochs):
    sequence = Sequence(([Visit(0, 60230.0, 1), Visit(3241, 62350.0, 2)],))
    with pytest.raises(InputError, match=r"line 1: .* years outside GTOC12's .*indirect mission"):
        fly_ship(sequence, free_epochs=free_epochs)


@pytest.mark.parametrize(
    ("name", "catalog", "free_epochs", "least_kg"),
    [
        ("pair_at_optimum", None, True, 587.70535),
        ("pair_rough", None, True, 400),
        ("ship_rough", "fleet", True, 350),
        ("stored_ship", "stand-in", False, 127.60),
        ("stored_ship", "stand-in", True, 127.60),
    ],
)
def test_ships_that_once_failed_fly(shared, fleet, name, catalog, free_epochs, least_kg):
    catalogs = {"fleet": fleet, "stand-in": shared / "data/gtoc12/standin_60000.txt.xz"}
    path = shared / "data/faults" / f"{name}.seq"
    summary = fly_ship(path, catalogs.get(catalog), free_epochs=free_epochs).summary()
    assert (summary["status"], summary["notes"]) == ("ok", [])
    assert summary["objective"] >= least_kg


def test_a_ship_to_a_jpl_id_is_saved_without_a_solution_file(shared, tmp_path):
    ship = fly_ship(shared / "data/faults/ship_jpl_ids.seq", shared / "data/missions/bodies.csv")
    summary = save_ship(ship, tmp_path)
    assert summary["status"] == "ok"
    assert "cannot hold" in summary["notes"][0]
    assert "Result.txt" not in summary["files"]
    assert (tmp_path / "trajectory.png").exists()


@pytest.mark.parametrize(
    ("name", "free_epochs", "mined_kg"),
    [("flyby_flown", False, 346.899), ("flyby_slow", True, 197.121)],
)
def test_a_ship_with_flybys_needs_no_record(shared, name, free_epochs, mined_kg):
    ship = fly_ship(shared / f"data/faults/{name}.seq", free_epochs=free_epochs)
    assert ship.objective == pytest.approx(mined_kg, abs=1e-3)


def test_a_ships_summary_dates_its_legs(runs):
    ship = fly_ship(runs / "ships/antipodes_711kg.seq")
    legs, epochs = ship.summary()["legs"], [visit.mjd for visit in ship.sequence.ships[0]]
    assert [(leg["depart_mjd"], leg["arrive_mjd"]) for leg in legs] == [*pairwise(epochs)]
