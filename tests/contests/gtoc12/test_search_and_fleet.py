"""From a catalogue to a verified fleet."""

from dataclasses import replace

import pytest

from indirect import (
    InputError,
    choose_fleet,
    estimate_score,
    load_catalog,
    load_ships,
    run_campaign,
    save_fleet,
    search_ships,
)
from indirect.astro.catalog import catalog_of


@pytest.fixture(scope="module")
def belt():
    return catalog_of([body for body in load_catalog(None) if body.id <= 60_000], "the test")


def pool(out):
    return {ship.key: ship.objective for ship in load_ships(out)}


def test_a_search_finds_the_record_ship_on_any_number_of_workers_and_in_stages(belt, tmp_path):
    found = search_ships(tmp_path / "whole", belt, tasks=28, jobs=2)
    assert found.best_ship_kg > 775
    search_ships(tmp_path / "staged", belt, tasks=20, jobs=2)
    assert search_ships(tmp_path / "staged", belt, tasks=28, jobs=1).pool_size == found.pool_size
    assert pool(tmp_path / "staged") == pytest.approx(pool(tmp_path / "whole"), abs=1e-5)


@pytest.fixture(scope="module")
def store(runs, tmp_path_factory):
    out = tmp_path_factory.mktemp("store")
    names = ("antipodes_711kg", "record_780kg", "cooperating_pair")
    run_campaign([runs / "ships" / f"{name}.seq" for name in names], out, free_epochs=True)
    return out


@pytest.fixture(scope="module")
def fleet(store, tmp_path_factory):
    out = tmp_path_factory.mktemp("fleet")
    return out, save_fleet(choose_fleet(store), out)


def test_a_fleet_shares_no_asteroid_and_is_verified(fleet):
    _, summary = fleet
    asteroids = [each for group in summary["groups"] for each in group["asteroids"]]
    assert len(asteroids) == len(set(asteroids))
    assert summary["verified"]
    assert summary["mined_kg"] == pytest.approx(722.84 + 780.979, abs=0.01)


def test_the_organisers_accept_it(fleet, organisers_verifier):
    out, _ = fleet
    assert "Check successfully!" in organisers_verifier(
        out / "Result.txt", out / "sequences/asteroids.txt"
    )


def test_a_bonus_table_can_favour_a_cooperating_pair(store, tmp_path):
    (pair,) = (ship for ship in load_ships(store) if len(ship.sequence.ships) == 2)
    favoured = {body.id for body in pair.asteroids}
    (tmp_path / "bonus.txt").write_text(
        "".join(f"{1 if n in favoured else 0.1} 0\n" for n in range(1, 60_001))
    )
    summary = save_fleet(choose_fleet(store, bonus=tmp_path / "bonus.txt"), tmp_path)
    assert summary["ships"] == 3
    assert summary["score_kg"] == pytest.approx(pair.objective + 72.284, abs=0.01)


def test_another_catalogue_is_refused(store, belt):
    other = catalog_of([replace(body, e=body.e + 1e-3) for body in belt], "another")
    with pytest.raises(InputError, match="other elements"):
        choose_fleet(store, other)


def test_the_committed_fleet_flies(runs, tmp_path):
    run_campaign(runs / "fleet", tmp_path, runs / "fleet/asteroids.txt")
    assert choose_fleet(tmp_path).mined_kg > 17_614


def test_the_score_estimate_agrees_with_a_flight_step_by_step():
    estimate = estimate_score(500, 250, 6.0, 1.8)
    loads = [10 * (5479 - 2 * (500 + 250 * n)) / 365.25 for n in range(estimate.miners)]
    mass, speeds = estimate.launch_kg, [6.0] + [1.8] * (estimate.miners - 1)
    for speed in speeds:
        mass = mass * 2.718281828459045 ** (-speed / 39.2266) - 40
    for speed, load in zip(speeds[::-1], loads[::-1], strict=True):
        mass = (mass + load) * 2.718281828459045 ** (-speed / 39.2266)
    assert mass - sum(loads) == pytest.approx(500)
    assert estimate.score_kg == pytest.approx(estimate.ships * sum(loads))
    assert max(
        estimate_score(500, 150, 6.0, n / 20).launch_kg for n in range(40, 70)
    ) == pytest.approx(3000)
