"""Dates and time spans in Python, and the years for which the planets hold."""

import warnings
from dataclasses import replace
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest

import costates
from indirect import Axis, Body, InputError, Leg, Transfer, Visit, planet, solve_leg
from indirect.astro import constants
from indirect.contests.gtoc12.constants import PLANETS
from indirect.contests.interface.ships import CONTESTS
from indirect.contests.interface.studies import warn_of_planets
from indirect.errors import InputWarning
from indirect.files.units import find_unit
from indirect.status import Status
from indirect.studies.study_file import read_study
from indirect.transfers.result import TransferResult

pytestmark = pytest.mark.filterwarnings("error::indirect.errors.InputWarning")

BODY = Body(1, "rock", 60000.0, 2.5, 0.1, 3.0, 40.0, 50.0, 60.0)
CRAFT = {"mass_kg": 1000, "thrust_n": 0.3, "isp_s": 3000}
LEG = Leg.between(BODY, BODY, 64328, 64400, **CRAFT)
EPOCH_TAKERS = {
    "Body": lambda epoch: replace(BODY, epoch_mjd=epoch).epoch_mjd,
    "state": lambda epoch: BODY.state(epoch).tolist(),
    "states": lambda epoch: BODY.state([epoch, epoch]).tolist(),
    "Leg": lambda epoch: replace(LEG, depart_mjd=epoch),
    "between": lambda epoch: Leg.between(BODY, BODY, epoch, 65000, **CRAFT),
    "Visit": lambda epoch: Visit(0, epoch),
    "Axis": lambda epoch: Axis("depart_mjd", stop=epoch),
}


@pytest.mark.parametrize("taker", EPOCH_TAKERS)
def test_a_date_is_converted(taker):
    take = EPOCH_TAKERS[taker]
    for epoch in (
        np.datetime64("2035-01-01"),
        np.datetime64("2035-01-01T00", "ns"),
        date(2035, 1, 1),
        datetime(2035, 1, 1, 3, tzinfo=timezone(timedelta(hours=3))),
        "2035-01-01",
        np.int64(64328),
    ):
        np.testing.assert_equal(take(epoch), take(64328.0))


@pytest.mark.parametrize("taker", EPOCH_TAKERS)
def test_what_is_no_mjd_is_refused(taker):
    for jd in (2464328.5, 2464328):
        with pytest.raises(InputError, match="Julian date"):
            EPOCH_TAKERS[taker](jd)
    for epoch in (
        np.timedelta64(64328, "D"),
        timedelta(64328),
        np.datetime64("NaT", "D"),
        True,
        {},
    ):
        with pytest.raises(InputError, match="Give an MJD"):
            EPOCH_TAKERS[taker](epoch)


def test_an_old_epoch_is_fine_in_a_body():
    assert replace(BODY, epoch_mjd=np.datetime64("1858-11-16T12")).epoch_mjd == -0.5


def test_a_time_span_is_converted(hop):
    trajectory = solve_leg(hop).trajectory
    for span in (np.timedelta64(36, "h"), timedelta(hours=36)):
        assert replace(LEG, tof_days=span).tof_days == Axis("tof_days", stop=span).stop == 1.5
        assert trajectory.sample(span).days.tolist() == [1.5]
        assert trajectory.sample([2, span]).days.tolist() == [2.0, 1.5]
    for senseless in (np.datetime64("1970-01-02"), np.timedelta64(1, "M"), 2464983.5, None):
        with pytest.raises(InputError):
            trajectory.sample(senseless)


@pytest.mark.parametrize("time", [np.timedelta64(1, "D"), np.datetime64("1970-01-02")])
def test_a_time_is_no_plain_number(time):
    for misuse in (
        lambda: replace(LEG, isp_s=time),
        lambda: replace(BODY, a_au=time),
        lambda: Axis("thrust_n", stop=time),
        lambda: Visit(time, None),
        lambda: Transfer(costates.cartesian(), [1] * 6, [1] * 6, duration=time),
        lambda: TransferResult(Status.OK, _extremal=object()).sample(time),
    ):
        with pytest.raises(InputError, match="Give a number"):
            misuse()


def test_headings_use_the_solvers_constants():
    assert find_unit("au").convert(1, find_unit("km")) == constants.AU_KM
    assert find_unit("year").convert(1, find_unit("day")) == constants.YEAR_DAYS


def test_a_planet_warns_once_outside_its_years():
    earth = planet("Earth")
    earth.state([64328, 69807])
    PLANETS[earth.id].state(64000.0)
    for epoch in (62000.0, [65000, 70000], np.datetime64("2028-01-01")):
        with pytest.warns(InputWarning, match="2035 to 2050"):
            earth.state(epoch)
    with warnings.catch_warnings(record=True, action="default") as caught:
        for mjd in range(62000, 62005):
            Leg.between(earth, planet("Mars"), mjd, 62400, **CRAFT)
    assert len(caught) == 1


@pytest.mark.parametrize(
    "axis",
    ['"depart_mjd"\nstop = 2034-06-01', '"tof_days"\nstop = 6000', '"arrive_mjd"\nstop = 7e4'],
)
def test_a_study_warns_when_it_takes_a_planet_outside_its_years(written, axis):
    leg = "".join(f"{key} = {value}\n" for key, value in CRAFT.items())
    leg += 'from = "Earth"\nto = "Mars"\ndepart_mjd = 64400\ntof_days = 400\n'
    text = f"[leg]\n{leg}[sweep]\nparameter = {axis}\n"
    goal, axes, _ = read_study(written(text), CONTESTS)
    with pytest.warns(InputWarning, match="2035 to 2050"):
        warn_of_planets(goal.leg, axes)
    asteroids = text.replace('"Earth"', "25279").replace('"Mars"', "27464")
    warn_of_planets(read_study(written(asteroids), CONTESTS)[0].leg, axes)
