"""Files that version 1 of each format wrote. They must always open whole: never rewrite them."""

import shutil
from pathlib import Path

import pytest

import costates
import indirect


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(Path(__file__).with_name("stored"), tmp_path / "stored"))


@pytest.mark.parametrize(
    ("name", "figure"),
    [
        ("leg", "propellant_kg"),
        ("grid", "propellant_kg"),
        ("ship", "final_mass_kg"),
        ("transfer", "cost"),
        ("orbit", "tof_days"),
    ],
)
def test_a_study_opens_and_its_solutions_return(stored, name, figure):
    study = indirect.load_study(stored / f"{name}_study_v1", costates.cartesian())
    assert len(study.points) >= 3
    for index, point in enumerate(study.points):
        assert getattr(study.solution(index), figure) == pytest.approx(point.cost, rel=1e-7)
        assert len(point.derivatives) == len(study.axes)
        assert point.burns or name == "orbit"


def test_a_study_goes_on(stored):
    study = indirect.load_study(stored / "leg_study_v1")
    further = indirect.sweep(study, indirect.Axis("isp_s", stop=3300), out=stored / "leg_study_v1")
    assert further.points[: len(study.points)] == study.points
    assert further.points[-1].values == (3300,)


def test_a_store_opens_and_its_work_is_still_skipped(stored):
    ships = list(indirect.load_ships(stored / "store_v1"))
    assert [ship.status for ship in ships].count("invalid") == 1
    assert indirect.choose_fleet(stored / "store_v1").mined_kg == pytest.approx(1492.13, abs=0.01)
    assert indirect.run_campaign(indirect.EXAMPLE_SHIP, stored / "store_v1")["skipped"] == 1
    assert indirect.search_ships(stored / "store_v1", stored / "belt.txt", tasks=1).tasks == 1
    assert len(list(indirect.load_ships(stored / "store_v1"))) == len(ships)


def test_a_sequence_and_a_solution_open(stored):
    ship = indirect.fly_ship(stored / "ship_v1/flown.seq")
    verdict = indirect.verify(stored / "ship_v1/Result.txt.xz")
    assert verdict.valid
    assert verdict.mined_kg == pytest.approx(ship.objective)


def test_the_steps_of_a_dyson_ring_are_not_done_again(stored):
    folder = stored / "dyson_v1"
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    assert (
        indirect.build_dyson(folder, folder / "asteroids.txt", step="tables", jobs=1)["tables"] == 2
    )
    summary = indirect.build_dyson(folder, folder / "asteroids.txt", jobs=1)
    assert (summary["verified"], summary["asteroids"]) == (True, 2)
    assert before == {path: path.stat().st_mtime_ns for path in before}
