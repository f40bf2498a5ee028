import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from indirect.astro.bodies import Body, Planet
from indirect.astro.constants import AU_KM, DAY_S, MU_SUN_KM3_S2
from indirect.errors import InputError

ASTEROID = Body(15184, "15184", 64328.0, 2.777, 0.0855, 1.62, 73.91, 295.49, 276.8766)
angles = st.floats(0.0, 360.0)


def test_state_matches_a_published_rendezvous():
    # TheAntipodes' 780 kg ship at its first asteroid.
    position_km = ASTEROID.state(64961.584239905555)[:2]
    assert position_km == pytest.approx([1.3892485342e8, 3.7030252068e8], abs=0.1)


@given(st.floats(0.3, 50.0), st.floats(0.01, 0.9999), st.floats(1.0, 179.0), angles, angles, angles)
def test_elements_come_back_from_the_state(a_au, e, i_deg, node_deg, periapsis_deg, anomaly_deg):
    body = Body(1, "any", 60000.0, a_au, e, i_deg, node_deg, periapsis_deg, anomaly_deg)
    r, v = body.state(60000.0).reshape(2, 3)
    momentum = np.cross(r, v)
    pole = momentum / np.linalg.norm(momentum)
    node = np.cross([0.0, 0.0, 1.0], pole)
    apse = np.cross(v, momentum) / MU_SUN_KM3_S2 - r / np.linalg.norm(r)
    a_km = 1.0 / (2.0 / np.linalg.norm(r) - v @ v / MU_SUN_KM3_S2)
    e_sin = r @ v / math.sqrt(MU_SUN_KM3_S2 * a_km)
    found = [
        math.acos(pole[2]),
        math.atan2(node[1], node[0]),
        math.atan2(np.cross(node, apse) @ pole, node @ apse),
        math.atan2(e_sin, 1.0 - np.linalg.norm(r) / a_km) - e_sin,
    ]
    expected = np.radians([i_deg, node_deg, periapsis_deg, anomaly_deg])
    assert [a_km / AU_KM, np.linalg.norm(apse)] == pytest.approx([a_au, e], rel=1e-10)
    assert np.exp(1j * np.array(found)) == pytest.approx(np.exp(1j * expected), abs=1e-11)


@pytest.mark.parametrize("e", [0.0, 0.3, 0.99])
def test_an_array_of_epochs_agrees_with_one_at_a_time(e):
    body = replace(ASTEROID, e=e)
    epochs = np.linspace(52000.0, 103044.0, 101)
    expected = [body.state(mjd) for mjd in epochs]
    np.testing.assert_allclose(body.state(epochs), expected, rtol=1e-11)
    assert body.state([]).shape == (0, 6)


def test_velocity_is_the_rate_of_position():
    before, now, after = ASTEROID.state([65000.0 - 0.01, 65000.0, 65000.0 + 0.01])
    assert (after - before)[:3] / (0.02 * DAY_S) == pytest.approx(now[3:], rel=1e-7)


def test_a_planet_moves_like_any_body():
    planet = Planet(
        -4, "Mars", 64328.0, 1.5, 0.1, 2.0, 3.0, 4.0, 5.0, mu_km3_s2=4e4, min_periapsis_km=3689.0
    )
    body = Body(1, "twin", 64328.0, 1.5, 0.1, 2.0, 3.0, 4.0, 5.0)
    assert planet.state(65000).tolist() == body.state(65000.0).tolist()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"e": 1.0}, "open orbit"),
        ({"e": -0.1}, "eccentricity"),
        ({"a_au": 4e8}, "kilometres"),
        ({"a_au": 4e11}, "like metres"),
        ({"i_deg": 200.0}, "inclination"),
        ({"node_deg": math.nan}, "node_deg"),
    ],
)
def test_impossible_elements_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(ASTEROID, **change)
