"""Single legs: published optima, other objectives, and honest refusals."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from indirect import Body, InputError, Leg, load_catalog, read_sequence, solve_leg
from indirect.astro.constants import DAY_S, G0_M_S2, MU_SUN_KM3_S2, YEAR_DAYS
from indirect.contests.gtoc2.constants import EARTH

CRAFT = {"mass_kg": 1500.0, "thrust_n": 0.6, "isp_s": 4000.0}


def circle(a_au, phase_deg=0.0, i_deg=0.0):
    return Body(1, "circle", 60000.0, a_au, 0.0, i_deg, 0.0, 0.0, phase_deg)


def assert_exact(result):
    assert result.status == "ok", result.reason
    evidence = result.trajectory.evidence
    assert evidence.residual <= 1e-9
    assert evidence.hamiltonian_drift < 1e-5
    assert evidence.switching_violation < 1e-7


@pytest.mark.parametrize(
    ("name", "propellant_kg", "margin_kg", "revolutions"),
    [
        ("earth-mars", 396.05984, 1e-4, 0),
        ("earth-dionysus", 1281.66, 0.02, 5),
        ("earth-venus", 209.425, 0.005, 3),
        ("pykep-tutorial", 240.0947, 1e-4, 0),
    ],
)
def test_standard_problems_reach_their_optima(
    literature, name, propellant_kg, margin_kg, revolutions
):
    assert_exact(result := solve_leg(literature[name]))
    assert result.propellant_kg == pytest.approx(propellant_kg, abs=margin_kg)
    assert result.trajectory.revolutions == revolutions


@pytest.mark.parametrize(
    ("revolutions", "final_kg"), [(2, 1036.325), (3, 1290.570), (4, 1259.688), (5, 1006.549)]
)
def test_earth_venus_at_each_revolution_count(literature, revolutions, final_kg):
    # The published values are smoothed, so the exact ones are a little better.
    assert_exact(result := solve_leg(replace(literature["earth-venus"], revolutions=revolutions)))
    assert 0 <= result.final_mass_kg - final_kg < 0.03


def test_the_moscow_legs_give_the_published_masses(runs):
    visits, asteroids = read_sequence(runs / "gtoc2/moscow.seq").ships[0], load_catalog()
    masses_kg = [1500.0, 1440.5887, 1121.0379, 968.9477, 864.0550]
    for index, (start, end) in enumerate(zip(visits[::2], visits[1::2], strict=True)):
        origin = asteroids[start.body] if index else EARTH
        craft = {"mass_kg": masses_kg[index], "thrust_n": 0.1, "isp_s": 4000}
        leg = Leg.between(origin, asteroids[end.body], start.mjd, end.mjd, **craft)
        assert_exact(result := solve_leg(replace(leg, vinf_depart_km_s=0 if index else 3.5)))
        assert result.final_mass_kg > masses_kg[index + 1] - 0.01
        if index == 0:  # the bound is slack
            excess = result.trajectory.sample(0).velocity_km_s[0] - leg.departure[3:]
            assert np.linalg.norm(excess) == pytest.approx(2.459, abs=0.01)


def test_sampled_thrust_flies_the_leg_in_an_independent_integrator(earth_mars):
    result = solve_leg(leg := replace(earth_mars, vinf_arrive_km_s=1.0))
    state, edges = [*leg.departure, leg.mass_kg], [0, *result.switch_days, leg.tof_days]
    for start, end in pairwise(edges):
        throttle = result.trajectory.sample((start + end) / 2).throttle[0]

        def rates(day, y, force=throttle * leg.thrust_n):
            push = force / y[6] / 1000 * result.trajectory.sample(day).direction[0]
            pull = -MU_SUN_KM3_S2 * y[:3] / np.linalg.norm(y[:3]) ** 3
            return DAY_S * np.array([*y[3:6], *(pull + push), -force / leg.isp_s / G0_M_S2])

        state = solve_ivp(rates, (start, end), state, "DOP853", rtol=1e-11, atol=1e-9).y[:, -1]
    assert math.dist(state[:3], leg.arrival[:3]) < 5
    assert math.dist(state[3:6], leg.arrival[3:]) == pytest.approx(1.0, abs=1e-5)
    assert state[6] == pytest.approx(result.final_mass_kg, abs=1e-5)


@pytest.mark.parametrize("case", ["hop", "earth_mars"])
def test_costates_are_derivatives_of_the_propellant(case, request):
    leg = request.getfixturevalue(case)
    costates = solve_leg(leg).costates
    for index, step in ((0, 2e4), (4, 2e-3), (6, 0.5)):
        nudges = np.eye(7)[index] * [[step], [-step]]
        more, less = (
            solve_leg(replace(leg, departure=leg.departure + d[:6], mass_kg=leg.mass_kg + d[6]))
            for d in nudges
        )
        slope = (more.propellant_kg - less.propellant_kg) / (2 * step)
        assert costates[index] == pytest.approx(slope, rel=1e-3)


def test_least_time_divides_feasible_from_infeasible(hop):
    assert_exact(quickest := solve_leg(hop, "time"))
    assert quickest.switch_days == ()
    asteroids = load_catalog()

    def flown_in(days):
        craft = CRAFT | {"mass_kg": hop.mass_kg}
        return solve_leg(
            Leg.between(asteroids[25279], asteroids[27464], 64983, 64983 + days, **craft)
        )

    assert_exact(flown_in(quickest.tof_days + 0.02))
    for days in (quickest.tof_days - 0.02, 1.0):
        assert (short := flown_in(days)).status == "infeasible"
        assert short.min_tof_days == pytest.approx(quickest.tof_days, abs=1e-4)


def test_the_heaviest_craft_divides_feasible_from_infeasible(earth_mars):
    assert_exact(heaviest := solve_leg(earth_mars, "mass"))
    assert_exact(solve_leg(replace(earth_mars, mass_kg=0.999 * heaviest.initial_mass_kg)))
    assert (
        solve_leg(replace(earth_mars, mass_kg=1.001 * heaviest.initial_mass_kg)).status
        == "infeasible"
    )


def test_a_slow_spiral_to_an_orbit_costs_edelbaums_velocity():
    leg = Leg.between(circle(1), circle(0.7), 60000, 60100, mass_kg=1500, thrust_n=0.03, isp_s=1e6)
    assert_exact(result := solve_leg(leg, "time-to-orbit"))
    delta_v_km_s = result.tof_days * DAY_S * leg.thrust_n / leg.mass_kg / 1000
    assert delta_v_km_s == pytest.approx(29.785 * (0.7**-0.5 - 1), rel=0.01)


@pytest.mark.parametrize("days", [0.5, 200, YEAR_DAYS * 2.5**1.5, 9000])
def test_a_leg_from_a_body_to_itself_is_a_coast(days):
    body = Body(1, "", 60000, 2.5, 0.2, 5, 10, 20, 30)
    result = solve_leg(Leg.between(body, body, 60000, 60000 + days, **CRAFT))
    assert (result.status, result.strategy, result.propellant_kg) == ("ok", "coast", 0)


def test_excess_velocities_can_make_thrust_needless(hop):
    leg = replace(hop, vinf_depart_km_s=5, vinf_arrive_km_s=5)
    assert (solve_leg(leg).strategy, solve_leg(leg).propellant_kg) == ("coast", 0)
    with pytest.raises(InputError, match="any mass"):
        solve_leg(leg, "mass")


@pytest.mark.parametrize("error_km", [1, 100, 1e4])
def test_a_leg_that_needs_almost_no_thrust(error_km):
    leg = Leg.between(body := circle(2.5, i_deg=3), body, 60000, 60300, **CRAFT)
    result = solve_leg(replace(leg, arrival=leg.arrival + np.array([error_km, 0, 0, 0, 0, 0])))
    assert result.status == "ok"
    assert 0 < result.propellant_kg < 1e-5 * error_km


@pytest.mark.parametrize(("sweep_deg", "days"), [(180, 255), (360, 470)])
@pytest.mark.parametrize("i_deg", [0, 2, 90, 180])
def test_positions_in_line_with_the_sun(sweep_deg, days, i_deg):
    target = replace(circle(1.4, sweep_deg, i_deg), epoch_mjd=60000 + days)
    craft = CRAFT | {"thrust_n": 1.0}
    assert_exact(solve_leg(Leg.between(circle(1, 0, i_deg), target, 60000, 60000 + days, **craft)))


def test_a_path_inside_the_solar_limit_is_not_an_answer():
    diver = Body(1, "", 60000, 1.0, 0.8, 3, 0, 0, -60)
    leg = Leg.between(diver, replace(diver, i_deg=3.5), 60000, 60130, **CRAFT)
    refused = solve_leg(leg)
    assert (refused.status, refused.trajectory) == ("not-converged", None)
    assert "AU from the Sun" in refused.reason
    assert_exact(solve_leg(replace(leg, min_sun_distance_au=0.1)))
    assert solve_leg(replace(leg, min_sun_distance_au=1.5)).status == "infeasible"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"departure": (1.5e11, 0, 0, 0, 30, 0)}, "not metres"),
        ({"arrival": (1.5e8, 0, 0, 0, 3e4, 0)}, "not m/s"),
        ({"arrival": (1, 2, 3)}, "six numbers"),
        ({"tof_days": math.nan}, "positive"),
        ({"revolutions": -1}, "whole number"),
    ],
)
def test_a_bad_leg_is_refused_with_the_remedy(hop, change, cause):
    with pytest.raises(InputError, match=cause):
        replace(hop, **change)
