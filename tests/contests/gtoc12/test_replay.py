"""The replay against a plain step-by-step integration, and on flights that make no sense."""

import numpy as np
import pytest

from indirect import verify
from indirect.astro.constants import AU_KM
from indirect.contests.gtoc12.solution import ShipRecord
from indirect.contests.gtoc12.verifier.replay import replay_leg
from indirect.contests.gtoc12.verifier.tolerances import miss_between

from .flights import Draft, Flight, burner, diver, orbit_of


def only_leg(flight):
    (leg,) = ShipRecord(tuple(flight.timeline)).legs
    return leg


def turning_burn():
    angles = 0.03 * np.arange(301)
    thrust_n = 0.59 * np.column_stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)])
    return Flight.resonant(mass_kg=2500.0).burn(2.3, 301.9, thrust_n).visit(1, 900.0)


def rough_burn():
    thrust_n = np.random.default_rng(0).uniform(-0.34, 0.34, (21, 3))
    return Flight.resonant().burn(0.0, 20.0, thrust_n).visit(1, 900.0)


def long_coast_near_the_sun():
    return diver(800.0).visit(1, 5000.0)


@pytest.mark.parametrize("build", [turning_burn, rough_burn, long_coast_near_the_sun])
def test_replay_agrees_with_sequential_integration(build):
    leg = only_leg(build())
    miss = miss_between(replay_leg(leg).end, leg.arrival)
    assert miss.position_km < 0.5
    assert miss.velocity_km_s < 1e-6
    assert miss.mass_kg < 1e-6


def test_perihelion_is_found_between_the_daily_steps():
    flight = diver(780.0).visit(1, 200.0)
    a_au, e, *_ = orbit_of(flight.state, flight.epoch_mjd)
    closest_km = replay_leg(only_leg(flight)).closest_sun_km
    assert closest_km == pytest.approx(a_au * (1 - e) * AU_KM, abs=1.0)


def test_perihelion_is_found_between_thrust_samples():
    flight = diver(780.0)
    a_au, e, *_ = orbit_of(flight.state, flight.epoch_mjd)
    flight.burn(70.0, 130.0, (1e-9, 0.0, 0.0))
    closest_km = replay_leg(only_leg(flight)).closest_sun_km
    assert closest_km == pytest.approx(a_au * (1 - e) * AU_KM, abs=1.0)


@pytest.mark.parametrize(
    "zeroed", [("x", "y", "z"), ("vx", "vy", "vz"), ("mass",)], ids=["in Sun", "falls", "massless"]
)
def test_singular_flight_is_refused_and_not_integrated(zeroed, tmp_path):
    draft = Draft.of(burner())
    for column in zeroed:
        draft.set(2, column, "0")
    verdict = verify(*draft.write(tmp_path))
    assert ("replay-abandoned", 11) in [(v.rule, v.line) for v in verdict.violations]
