"""What must hold of the best extremal of any leg, tried on random ones. It needs no reference."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from random_legs import KINDS, random_leg
from scipy.spatial.transform import Rotation

from indirect import solve_leg

CLOSE = 1e-3  # of the propellant: two minima that differ by less are not told apart
pytestmark = pytest.mark.parametrize(
    ("kind", "seed"),
    [(kind, seed) for kind in KINDS for seed in ([200] if kind == "mercury" else [200, 201, 202])],
)


@cache
def flyable(kind, seed):
    """The first leg from this seed on that can be flown, and its result."""
    for later in range(seed, seed + 1000, 100):
        result = solve_leg(leg := random_leg(kind, later))
        if result.status != "infeasible":
            assert result.status == "ok", result.reason
            return leg, result
    raise AssertionError("ten legs in a row were called infeasible")


def propellant(leg):
    result = solve_leg(leg)
    assert result.status == "ok", result.reason
    return result.propellant_kg


def test_more_thrust_never_costs_more(kind, seed):
    leg, result = flyable(kind, seed)
    stronger = replace(leg, thrust_n=2 * leg.thrust_n)
    assert propellant(stronger) <= (1 + CLOSE) * result.propellant_kg


def test_more_excess_speed_never_costs_more(kind, seed):
    leg, result = flyable(kind, seed)
    end = ("vinf_depart_km_s", "vinf_arrive_km_s")[seed % 2]
    faster = replace(leg, **{end: getattr(leg, end) + 0.7})
    assert propellant(faster) <= (1 + CLOSE) * result.propellant_kg


def test_rotating_or_mirroring_changes_nothing(kind, seed):
    leg, result = flyable(kind, seed)
    turn = Rotation.random(random_state=seed).as_matrix() * (-1) ** seed
    ends = {
        end: (np.reshape(getattr(leg, end), (2, 3)) @ turn).ravel()
        for end in ("departure", "arrival")
    }
    turned = solve_leg(replace(leg, **ends))
    assert turned.propellant_kg == pytest.approx(result.propellant_kg, rel=1e-6)
    days = leg.tof_days / 3
    np.testing.assert_allclose(
        turned.trajectory.sample(days).position_km,
        result.trajectory.sample(days).position_km @ turn,
        atol=1e3,
    )


def test_no_stated_revolution_count_beats_the_search(kind, seed):
    leg, result = flyable(kind, seed)
    for count in range(max(result.revolutions - 2, 0), result.revolutions + 3):
        stated = solve_leg(replace(leg, revolutions=count))
        assert stated.revolutions in (count, None)
        assert stated.status == "ok" or count != result.revolutions
        assert (stated.propellant_kg or np.inf) >= (1 - CLOSE) * result.propellant_kg


def test_any_part_of_an_optimum_is_optimal(kind, seed):
    leg, result = flyable(kind, seed)
    # From within the first burn to within the last, as a part that only coasts proves little.
    (first, *_), (*_, last) = [np.mean(result.trajectory.burns_days, axis=1)] * 2
    start, end = (first, last) if last - first > 0.3 * leg.tof_days else (0.0, leg.tof_days)
    ends = result.trajectory.sample([start, end])
    part = replace(
        leg,
        departure=[*ends.position_km[0], *ends.velocity_km_s[0]],
        arrival=[*ends.position_km[1], *ends.velocity_km_s[1]],
        tof_days=end - start,
        mass_kg=ends.mass_kg[0],
        vinf_depart_km_s=0,
        vinf_arrive_km_s=0,
    )
    assert propellant(part) == pytest.approx(
        -np.diff(ends.mass_kg)[0], abs=CLOSE * result.propellant_kg
    )
