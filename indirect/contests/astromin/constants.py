"""The numbers of the ASTROMIN problem statement."""

from indirect.astro.constants import G0_M_S2, YEAR_DAYS
from indirect.contests.gtoc2.constants import EARTH as EARTH

# The statement's MJDs and its dates differ by half a day, so this is within both.
LAUNCH_WINDOW_MJD = (58119.5, 65788.0)
MAX_FLIGHT_DAYS = 20 * YEAR_DAYS
MIN_STAY_DAYS = 90.0
MAX_EXCESS_SPEED_KM_S = 3.5

LAUNCH_MASS_KG, DRY_MASS_KG = 2500.0, 500.0
PROPELLANT_KG = LAUNCH_MASS_KG - DRY_MASS_KG
ISP_S = 600.0
EXHAUST_SPEED_KM_S = ISP_S * G0_M_S2 / 1000
