"""A user's craft and types on single legs, with their files and figures."""

import datetime
import sys
import types
from dataclasses import replace

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.time import Time
from replay import STATE, flown, legs_in

import indirect
from indirect import Axis, Craft, InputError, Leg, solve_leg
from indirect.cli import main
from indirect.errors import InputWarning

CRAFT = Craft(mass_kg=1500, thrust_n=0.4, isp_s=3000)
EQUIPPED = replace(CRAFT, duty_cycle=0.9, solar=(12, 0.5, 7), launch_coast_days=40)


def to_mars(craft=CRAFT, depart="2030-11-01", **more):
    return Leg.between(
        indirect.body("Earth"),
        indirect.body("Mars"),
        depart,
        "2032-06-01",
        craft=craft,
        c3_km2_s2=4,
        **more,
    )


@pytest.fixture(scope="module")
def solved():
    return solve_leg(to_mars(EQUIPPED))


def test_a_solar_electric_leg_flies_from_its_file(solved, tmp_path):
    summary = indirect.save_result(solved, tmp_path)
    (rows,) = legs_in(tmp_path / "trajectory.csv")
    assert np.linalg.norm((flown(rows, 3000)[:6] - indirect.body("Mars").state(63384))[:3]) < 100
    assert solved.trajectory.burns_days[0][0] >= 40 - 1e-9
    assert (summary["depart_date"], summary["launch"]["c3_km2_s2"]) == (
        "2030-11-01T00:00",
        pytest.approx(4),
    )
    assert summary["delta_v_km_s"] == pytest.approx(29.41995 * np.log(1500 / solved.final_mass_kg))


def test_a_leg_with_no_epoch_says_which_files_it_lacks(earth_mars, tmp_path):
    summary = indirect.save_result(solve_leg(earth_mars), tmp_path)
    assert "trajectory.oem" not in summary["files"]
    assert "no epoch" in summary["notes"][0]
    (rows,) = legs_in(tmp_path / "trajectory.csv")
    assert flown(rows, 2000)[:3] == pytest.approx(earth_mars.arrival[:3], abs=100)


def test_duty_cycle_dry_mass_and_launcher_are_obeyed():
    plain = solve_leg(to_mars(replace(CRAFT, thrust_n=0.3)))
    assert solve_leg(to_mars(duty_cycle=0.75)).final_mass_kg == pytest.approx(plain.final_mass_kg)
    assert "propellant runs out" in solve_leg(to_mars(dry_mass_kg=1450)).reason
    assert solve_leg(to_mars(launcher=[[0, 1400], [8, 1000]])).initial_mass_kg == pytest.approx(
        1200
    )


@pytest.mark.parametrize(
    ("name", "stop"), [("power_1au_kw", 11), ("depart_mjd", 62816), ("launch_coast_days", 50)]
)
def test_a_study_of_a_real_leg_ends_at_the_cold_solution(name, stop, tmp_path):
    first, *_, last = indirect.sweep(
        to_mars(EQUIPPED), Axis(name, stop=stop, points=3), out=tmp_path
    ).points
    other = {
        "power_1au_kw": to_mars(EQUIPPED, solar=(11, 0.5, 7)),
        "depart_mjd": to_mars(EQUIPPED, 62816),
        "launch_coast_days": to_mars(EQUIPPED, launch_coast_days=50),
    }
    assert last.cost == pytest.approx(solve_leg(other[name]).propellant_kg, abs=1e-5)
    assert indirect.load_study(tmp_path).solution(-1).propellant_kg == pytest.approx(last.cost)
    slope = (last.cost - first.cost) / (stop - first.values[0])
    assert slope == pytest.approx(
        (first.derivatives[0] + last.derivatives[0]) / 2, rel=0.3, abs=1e-4
    )


def test_a_table_can_ask_for_real_planets_and_a_craft(solved, written, tmp_path):
    heading = "from,to,depart_mjd,arrive_mjd,mass_kg,thrust_n,isp_s,c3_km2_s2,duty_cycle"
    heading += ",power_1au_kw,bus_kw,engine_kw,launch_coast_days,ephemeris\n"
    row = "Earth,Mars,62806,63384,1500,0.4,3000,4,0.9,12,0.5,7,40,"
    table = written(f"{heading}{row}DE440\n{row}\n")
    with pytest.warns(InputWarning, match="GTOC12"):
        real, ellipses = indirect.solve_legs(table)
    assert (
        real.propellant_kg
        == pytest.approx(solved.propellant_kg, abs=1e-6)
        != ellipses.propellant_kg
    )
    assert (
        main(["legs", str(table), "--ephemeris", "de440", "--export", "--out", str(tmp_path)]) == 0
    )
    (rows,) = legs_in(tmp_path / "leg-2/trajectory.csv")
    assert rows["mass_kg"].iloc[-1] == pytest.approx(solved.final_mass_kg)


@pytest.mark.parametrize(
    "date",
    [
        datetime.date(2030, 11, 1),
        datetime.datetime(2030, 11, 1),
        np.datetime64("2030-11-01"),
        pd.Timestamp("2030-11-01"),
        Time("2030-11-01", scale="tdb"),
        Time("2030-11-01", scale="tdb").tt,
    ],
)
def test_any_common_time_is_an_epoch(date):
    assert to_mars(depart=date).depart_mjd == pytest.approx(62806, abs=1e-8)
    assert indirect.Stop("Mars", date=[date, date]).date == pytest.approx((62806, 62806), abs=1e-8)


def test_quantities_and_pairs_are_converted(earth_mars):
    place, motion = np.reshape(earth_mars.departure, (2, 3))
    pair = ((place * u.km).to(u.AU), (motion * u.km / u.s).to(u.m / u.s))
    leg = Leg(
        pair,
        np.reshape(earth_mars.arrival, (2, 3)),
        tof_days=pd.Timedelta(days=348.795),
        mass_kg=1 * u.t,
        thrust_n=500 * u.mN,
        isp_s=2000 * u.s,
    )
    assert solve_leg(leg).propellant_kg == pytest.approx(396.0598, abs=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Craft(mass_kg=1 * u.m, thrust_n=1, isp_s=3000),
        lambda: Craft(mass_kg="heavy", thrust_n=1, isp_s=3000),
        lambda: Leg.between("Earth", "Mars", 62806, 63384, craft=CRAFT),
        lambda: to_mars({"mass_kg": 1}),
        lambda: indirect.Mission(CRAFT, "Mars"),
        lambda: indirect.Mission(CRAFT, ["Earth", "Mars"]),
        lambda: indirect.solve_mission(to_mars()),
        lambda: indirect.save_result(to_mars(), "out"),
        lambda: indirect.body(None),
        lambda: indirect.body("Ceres", kernels=[3]),
        lambda: indirect.sweep(to_mars(), Axis("thrust_n", stop=0.3), progress=True),
        lambda: indirect.save_result(solve_leg(to_mars()), None),
        lambda: solve_leg(to_mars(launcher=[[0, 1400], [8, 1000]]), "mass"),
    ],
)
def test_a_wrong_type_is_an_input_error(call):
    with pytest.raises(InputError):
        call()


def test_pandas_tables_state_a_craft():
    solar = pd.Series({"engine_kw": 4.5, "bus_kw": 0.5, "power_1au_kw": 20})
    craft = replace(CRAFT, solar=solar, launcher=pd.DataFrame({"c3": [0, 9], "kg": [1400, 900]}))
    assert (craft.solar, craft.launcher) == ((20, 0.5, 4.5), ((0, 1400), (9, 900)))


def test_an_absurd_thrust_gets_a_hint():
    with pytest.warns(InputWarning, match="not mN"):
        Craft(mass_kg=1500, thrust_n=300, isp_s=3000)


def test_samples_make_a_frame_with_steering_in_the_local_frame(solved):
    frame = pd.DataFrame(samples := solved.trajectory.sample(np.linspace(0, 500, 7)))
    assert frame[STATE[:3]].to_numpy() == pytest.approx(samples.position_km)
    outward = samples.position_km / np.linalg.norm(samples.position_km, axis=1, keepdims=True)
    in_plane, out_of_plane = np.radians(frame[["in_plane_deg", "out_of_plane_deg"]].to_numpy().T)
    assert np.sin(in_plane) * np.cos(out_of_plane) == pytest.approx(
        np.sum(outward * samples.direction, axis=1)
    )


def test_results_show_their_verdict_and_plot(solved):
    assert repr(solved).startswith("<LegResult ok")
    assert len(repr(solved)) < 80
    labels = [text.get_text() for text in solved.plot().axes[0].texts]
    assert labels == ["Earth\n2030-11-01", "Mars\n2032-06-01"]
    assert indirect.__version__[0].isdigit()


def test_a_notebook_shows_progress_and_figures(solved, monkeypatch):
    shown = []
    handle = types.SimpleNamespace(update=lambda data, raw: shown.append(data))
    shell = types.SimpleNamespace(get_ipython=lambda: types.SimpleNamespace(kernel=1))
    monkeypatch.setitem(sys.modules, "IPython", shell)
    display = types.SimpleNamespace(display=lambda data, **_: shown.append(data) or handle)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    monkeypatch.setattr("indirect.progress._PATIENCE_S", 0.0)
    indirect.sweep(to_mars(), Axis("thrust_n", stop=0.39, points=2))
    assert "<progress" in shown[0]["text/html"]
    assert not shown[-1]["text/html"]
    assert solved.plot()._repr_png_().startswith(b"\x89PNG")
