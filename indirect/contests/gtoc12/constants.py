"""The numbers of the GTOC12 problem statement."""

import math

from indirect.astro.bodies import Planet
from indirect.astro.constants import AU_KM, G0_M_S2, YEAR_DAYS
from indirect.missions.sequence import LAUNCH

# A solution file's event IDs, besides the launch and the asteroids' own. Sequences use them too.
THRUST_EVENT, VENUS, EARTH, MARS = -1, -2, -3, -4

START_MJD = 64328.0
END_MJD = 69807.0

MAX_THRUST_N = 0.6
ISP_S = 4000.0
EXHAUST_SPEED_M_S = ISP_S * G0_M_S2

DRY_MASS_KG = 500.0
MAX_LAUNCH_MASS_KG = 3000.0
MINER_MASS_KG = 40.0
MAX_MINERS = 20

MINING_RATE_KG_PER_YEAR = 10.0
MIN_MINING_DAYS = YEAR_DAYS
ASTEROID_COUNT = 60_000

MAX_EXCESS_SPEED_KM_S = 6.0  # at launch and when unloading
MIN_SUN_DISTANCE_AU = 0.3

MAX_SHIPS = 100
SHIP_LIMIT_RATE_PER_KG = 0.004

SAMPLE_STEP_DAYS = 1.0
POSITION_TOLERANCE_KM = 1000.0
VELOCITY_TOLERANCE_KM_S = 1e-3
MASS_TOLERANCE_KG = 1e-3

_VENUS = Planet(
    id=VENUS,
    name="Venus",
    epoch_mjd=START_MJD,
    a_au=1.08208010521e8 / AU_KM,
    e=6.72988099539e-3,
    i_deg=3.39439096544,
    node_deg=7.65796397775e1,
    periapsis_deg=5.51107191497e1,
    mean_anomaly_deg=1.11218416921e1,
    mu_km3_s2=3.24858592000e5,
    min_periapsis_km=6351.0,
)
_EARTH = Planet(
    id=EARTH,
    name="Earth",
    epoch_mjd=START_MJD,
    a_au=1.49579151285e8 / AU_KM,
    e=1.65519129162e-2,
    i_deg=4.64389155500e-3,
    node_deg=1.98956406477e2,
    periapsis_deg=2.62960364700e2,
    mean_anomaly_deg=3.58039899470e2,
    mu_km3_s2=3.98600435436e5,
    min_periapsis_km=6678.0,
)
_MARS = Planet(
    id=MARS,
    name="Mars",
    epoch_mjd=START_MJD,
    a_au=2.27951663551e8 / AU_KM,
    e=9.33662184095e-2,
    i_deg=1.84693231241,
    node_deg=4.94553142513e1,
    periapsis_deg=2.86731029267e2,
    mean_anomaly_deg=2.38232037154e2,
    mu_km3_s2=4.28283752140e4,
    min_periapsis_km=3689.0,
)

#: The planet met at each event ID that is not an asteroid's.
PLANETS: dict[int, Planet] = {LAUNCH: _EARTH, VENUS: _VENUS, EARTH: _EARTH, MARS: _MARS}


def max_ships(mean_mined_kg: float) -> int:
    """Return how many ships may fly when each brings home `mean_mined_kg` on average."""
    exponent = min(SHIP_LIMIT_RATE_PER_KG * mean_mined_kg, math.log(MAX_SHIPS))  # no overflow
    return min(MAX_SHIPS, math.floor(2.0 * math.exp(exponent)))


def max_mined_kg(mining_days: float) -> float:
    """Return the most that a miner gathers in `mining_days`.

    The limit has no tolerance, so this rounds exactly as the organisers' program does.
    """
    return MINING_RATE_KG_PER_YEAR * mining_days / YEAR_DAYS
