"""The numbers of the GTOC11 problem statement."""

import math

from indirect.astro.bodies import Body
from indirect.astro.constants import DAY_S
from indirect.missions.sequence import LAUNCH

EARTH = Body(
    id=LAUNCH,
    name="Earth",
    epoch_mjd=59396.0,
    a_au=0.9998012770769207,
    e=1.693309475505424e-2,
    i_deg=3.049485258137714e-3,
    node_deg=166.2869706216879,
    periapsis_deg=297.8214889887391,
    mean_anomaly_deg=175.7352290983351,
)

START_MJD, END_MJD = 95739.0, 103044.0

SHIPS = 10
MAX_EXCESS_SPEED_KM_S = 6.0
MAX_IMPULSES_PER_LEG = 4
MAX_FLYBY_SPEED_KM_S, MAX_FLYBY_DISTANCE_KM = 2.0, 1.0
MIN_SUN_DISTANCE_AU = 0.4

ACCELERATION_M_S2 = 1e-4
MASS_LOSS_PER_DAY = 6e-9 * DAY_S
ACTIVATION_DELAY_DAYS = 30.0
SAMPLE_STEP_DAYS = 1.0

STATIONS = 12
STATION_SPACING = math.tau / STATIONS
MIN_RING_RADIUS_AU = 0.65
BUILDING_GAP_DAYS = 90.0

POSITION_TOLERANCE_KM, VELOCITY_TOLERANCE_KM_S, MASS_TOLERANCE_KG = 10.0, 1e-5, 1.0
PENALTY_SPEED_KM_S = 50.0


def score(lightest_kg: float, radius_au: float, ships_km_s: list[float]) -> float:
    """The contest's J, with no bonus for an early submission. An unused ship counts as 0 km/s."""
    speeds = [*ships_km_s, *[0.0] * (SHIPS - len(ships_km_s))]
    penalty = sum((1 + speed / PENALTY_SPEED_KM_S) ** 2 for speed in speeds)
    return 1e-10 * lightest_kg / (radius_au**2 * penalty)
