"""The search's grid of epochs, its craft in the Sun's units, and its measure of cost.

A cost is what a leg or a wait takes off the logarithm of the score, near that of a good tour.
"""

from indirect.astro.constants import YEAR_DAYS
from indirect.contests import units
from indirect.contests.gtoc2 import constants

STEP_DAYS, FIRST_MJD = 30.0, constants.LAUNCH_WINDOW_MJD[0]
LAUNCH_STEPS = int((constants.LAUNCH_WINDOW_MJD[1] - FIRST_MJD) / STEP_DAYS) + 1
STEPS = LAUNCH_STEPS + int(constants.MAX_FLIGHT_YEARS * YEAR_DAYS / STEP_DAYS)
STEP = STEP_DAYS / units.TIME_DAYS
STEP_COST = STEP_DAYS / (9.5 * YEAR_DAYS)  # a good tour takes about that long

EXHAUST_SPEED = constants.ISP_S / units.ISP_S
THRUST = constants.THRUST_N / units.ACCELERATION_M_S2
FREE_SPEED = constants.MAX_EXCESS_SPEED_KM_S / units.SPEED_KM_S
