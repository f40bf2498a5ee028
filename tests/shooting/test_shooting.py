"""The compiled core, against finite differences and scipy's integrator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from costates import cartesian
from costates.layout import SWITCHING
from indirect import solve_leg
from indirect.astro.central_body import SUN
from indirect.legs.scaling import Engine, pose_leg, scale_of
from indirect.legs.strategies import new_incumbent, try_strategies
from indirect.shooting.defects import linearise
from indirect.shooting.problem import changed
from indirect.shooting.shot import Budget, flow_for, switches_of
from indirect.shooting.switch_times import burns_of, from_burns
from indirect.status import Cause
from indirect.transfers.posing import at_rest, pose


def shot_of(leg):
    search = new_incumbent(problem := pose_leg(leg, scale_of(leg, SUN)))
    try_strategies(problem, search)
    return search.best


def defects_and_jacobian(shot, unknowns):
    flow, size = flow_for(shot.model), len(unknowns)
    flow["tolerance"] = 1e-13
    defects, jacobian = np.empty(size), np.empty((size, size))
    assert linearise(flow, shot.problem, shot.goal, shot.grid, unknowns, defects, jacobian)
    return defects, jacobian


@pytest.mark.parametrize("segments", [1, 2, 5])
@pytest.mark.parametrize("case", ["hop", "earth_mars", "excess", "smoothed and soft", "scheduled"])
def test_sensitivities_match_finite_differences_across_switches(case, segments, hop, earth_mars):
    excess = replace(earth_mars, vinf_depart_km_s=1.0, vinf_arrive_km_s=0.5)
    shot = shot_of({"hop": hop, "earth_mars": earth_mars}.get(case, excess))
    assert len(shot.switch_times) >= 2
    if case == "smoothed and soft":
        shot = shot.posed(changed(shot.problem, smoothing=0.05, softness=0.01))
    if case == "scheduled":
        shot = shot.scheduled(burns_of(shot) + 1e-3)
    shot = shot.regridded(segments)
    _, jacobian = defects_and_jacobian(shot, shot.unknowns)
    for held in np.flatnonzero(np.abs(shot.schedule - 0.5) > 0.5) - shot.schedule.size:
        jacobian[held, held] -= 1  # which keeps a time outside the flight where it is
    differences = [
        defects_and_jacobian(shot, shot.unknowns + nudge)[0]
        - defects_and_jacobian(shot, shot.unknowns - nudge)[0]
        for nudge in 1e-7 * np.eye(len(shot.unknowns))
    ]
    np.testing.assert_allclose(jacobian, np.transpose(differences) / 2e-7, rtol=1e-4, atol=2e-5)


def test_a_schedule_gives_the_same_extremal_as_events(earth_mars):
    shot = shot_of(earth_mars)
    scheduled = shot.scheduled(burns_of(shot) + 5e-3).solved()
    assert scheduled.switch_times == pytest.approx(shot.switch_times, abs=1e-7)
    times = np.linspace(0, shot.duration, 50)
    np.testing.assert_allclose(scheduled.points(times), shot.points(times), atol=1e-7)


def test_a_schedule_that_lacks_a_burn_is_no_extremal_until_it_is_mended(earth_mars):
    shot = shot_of(replace(earth_mars, thrust_n=0.45))
    burns = burns_of(shot).reshape(-1, 2)
    merged = shot.scheduled(np.delete(burns.ravel(), [1, 2]))
    assert merged.root()
    assert merged.solved() is Cause.WRONG_BURNS
    mended = from_burns(merged, shot.problem, Budget())
    assert mended.switch_times == pytest.approx(shot.switch_times, abs=1e-6)


def test_a_flight_and_its_switches_agree_with_scipy(earth_mars):
    shot = shot_of(earth_mars)

    def switching(_, point):
        return shot.evaluate("switching", point[None])[0, SWITCHING]

    switching.terminal = True
    (point, last), time, switches = shot.end_points(), 0.0, []
    while time < shot.duration:
        burning = (switching(0, shot.end_points()[0]) < 0) == (len(switches) % 2 == 0)
        switching.direction = 1 if burning else -1
        field = "burn" if burning else "coast"
        arc = solve_ivp(
            lambda _, z, field=field: shot.evaluate(field, z[None])[0],
            (time, shot.duration),
            point,
            events=switching,
            rtol=1e-12,
            atol=1e-12,
            max_step=0.05,
        )
        time, point = arc.t[-1], arc.y[:, -1]
        switches.extend(arc.t_events[0])
    np.testing.assert_allclose(switches, shot.switch_times, atol=1e-7)
    np.testing.assert_allclose(point, last, atol=1e-6)


def test_a_burn_far_shorter_than_a_step_is_found():
    # On a circular orbit the out-of-plane primer is a sine, here with a peak just over one.
    circle, overshoot = [1, 0, 0, 0, 1, 0], 1e-6
    shot = at_rest(
        cartesian(), pose(cartesian(), circle, circle, 3.0, 1.0, Engine(1e-9, 1.0)._asdict())
    ).regridded(1)
    shot.unknowns[2] = 1 + overshoot
    defects_and_jacobian(shot, shot.unknowns)
    flow, half_length = flow_for(shot.model), np.arccos(1 / (1 + overshoot))
    found = flow["switch_times"][: flow["switch_count"]]
    np.testing.assert_allclose(found, np.pi / 2 + np.array([-half_length, half_length]), atol=1e-6)


@pytest.mark.parametrize("case", ["hop", "earth_mars"])
def test_any_number_of_segments_reaches_the_same_optimum(case, request):
    results = [solve_leg(request.getfixturevalue(case), segments=n) for n in (1, 2, 8, 32)]
    assert [result.status for result in results] == ["ok"] * 4
    grids = [len(result.trajectory._extremal.shot.grid) for result in results]
    assert grids == [3, 3, 9, 33]
    for result in results[1:]:
        assert result.propellant_kg == pytest.approx(results[0].propellant_kg, abs=1e-4)
        assert result.switch_days == pytest.approx(results[0].switch_days, abs=1e-4)


def test_a_spent_budget_is_a_failure_and_not_an_answer(hop):
    shot = shot_of(hop)
    assert shot.solved(Budget(steps=1000))
    assert shot.solved(Budget(steps=2)) is Cause.OUT_OF_STEPS


def test_an_inner_segment_that_is_flown_twice_counts_its_switches_once(earth_mars):
    shot = shot_of(earth_mars).regridded(5)
    flow, size = flow_for(shot.model), len(shot.unknowns)
    flow["tolerance"], outputs = 1e-13, (np.empty(size), np.empty((size, size)))
    assert linearise(flow, shot.problem, shot.goal, shot.grid, shot.unknowns, *outputs)
    assert switches_of(flow) == pytest.approx(shot_of(earth_mars).switch_times)
