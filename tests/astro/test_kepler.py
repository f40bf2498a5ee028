"""Coasts on every kind of conic."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from indirect.astro.central_body import SUN
from indirect.astro.kepler import coast, coasted, transition_matrix
from indirect.astro.pykep_core import core
from indirect.contests.gtoc12.constants import EARTH, PLANETS


def coasts(speeds, count, longest, sideways=1.0):
    """Random coasts, both ways in time, at speeds in a range of multiples of the escape speed."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        start, aside = rng.normal(size=(2, 3))
        motion = rng.normal() * start + sideways * aside
        motion *= rng.uniform(*speeds) * np.sqrt(2 / np.linalg.norm(start)) / np.linalg.norm(motion)
        duration = rng.choice([-1, 1]) * longest * 10 ** rng.uniform(-3, 0)
        yield tuple(start), tuple(motion), duration


def assert_near(found, expected, tolerance):
    assert np.abs(np.ravel(found) - np.ravel(expected)).max() <= tolerance * np.abs(expected).max()


@pytest.mark.parametrize("speeds", [(0.1, 0.99), (1.01, 5)], ids=["ellipses", "hyperbolas"])
def test_a_coast_and_its_matrix_are_pykeps(speeds):
    pykep = core() or pytest.skip("needs pykep")
    for start, motion, duration in coasts(speeds, 2000, 100):
        state, matrix = pykep.propagate_lagrangian([start, motion], duration, 1.0, True)
        assert_near(coast(start, motion, duration), state, 1e-9)
        assert_near(transition_matrix(start, motion, duration), matrix, 1e-7)


def variational(_, values):
    place, matrix, distance = values[:3], values[6:].reshape(6, 6), np.linalg.norm(values[:3])
    gradient = 3 * np.outer(place, place) / distance**5 - np.eye(3) / distance**3
    return [*values[3:6], *(-place / distance**3), *matrix[3:].flat, *(gradient @ matrix[:3]).flat]


@pytest.mark.parametrize("speeds", [(0.5, 0.9), (1, 1), (1 - 1e-7, 1 + 1e-7), (1.1, 3)])
def test_a_coast_and_its_matrix_are_those_of_an_integrator(speeds):
    for start, motion, duration in coasts(speeds, 12, 20):
        first = [*start, *motion, *np.eye(6).flat]
        last = solve_ivp(variational, (0, duration), first, "DOP853", rtol=1e-12, atol=1e-12).y[
            :, -1
        ]
        assert_near(coast(start, motion, duration), last[:6], 1e-8)
        assert_near(transition_matrix(start, motion, duration), last[6:], 1e-7)


def test_a_coast_that_grazes_the_centre_is_the_sum_of_its_parts():
    for start, motion, duration in coasts((0.1, 3), 10_000, 100, sideways=0.01):
        parts = coast(*coast(start, motion, 0.4 * duration), 0.6 * duration)
        assert_near(coast(start, motion, duration), parts, 1e-5)


def test_no_time_changes_nothing():
    state = (1.0, 0.2, 0.0), (0.1, 0.9, 0.3)
    assert coast(*state, 0.0) == state
    assert (transition_matrix(*state, 0.0) == np.eye(6)).all()


@pytest.mark.parametrize("days", [-3000, 0.5, 4000])
def test_a_planet_coasts_along_its_orbit(days):
    earth = PLANETS[EARTH]
    np.testing.assert_allclose(
        coasted(SUN, earth.state(66000), days), earth.state(66000 + days), 1e-9
    )
