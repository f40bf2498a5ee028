"""The search's grid of epochs, and the typical ship whose mass along it prices every leg.

A tour has two sides. The outward one deploys, and its steps count forward in time. The homeward one
collects, and is also read from Earth, so its steps count backward. Both are then treated alike.
Quantities with no unit in their name are in the Sun's units.
"""

import numpy as np

from indirect.arrays import Floats, Integers
from indirect.astro.constants import YEAR_DAYS
from indirect.contests import units
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import END_MJD, START_MJD

OUTWARD, HOMEWARD = SIDES = range(2)
STEP_DAYS, STEPS = 22.0, 96  # the two sides stay more than a year apart
LEAD_STEPS = (19, 14)  # from the window's edge to step 0; the belt is not reached sooner
MIDDLE_MJD = 67100.0  # between the sides
STEP = STEP_DAYS / units.TIME_DAYS
EXHAUST_SPEED = constants.ISP_S / units.ISP_S
THRUST = constants.MAX_THRUST_N / units.ACCELERATION_M_S2
MINED_KG_A_STEP = constants.MINING_RATE_KG_PER_YEAR * STEP_DAYS / YEAR_DAYS


def epochs_mjd(side: int, steps: Integers) -> Floats:
    """The epochs of some steps of a side. Those at Earth are mostly negative."""
    days = STEP_DAYS * (LEAD_STEPS[side] + steps)
    return START_MJD + days if side == OUTWARD else END_MJD - days


EPOCHS_MJD = np.array([epochs_mjd(side, np.arange(STEPS)) for side in SIDES])

# A good ship, from the means of a fleet: its visits on each side, the kg that it would mine for one
# more kg of propellant at the end, and its mass on leaving Earth and on leaving for it.
USUAL_VISITS, USUAL_PRICE = 9, 0.23
END_MASSES_KG = (constants.MAX_LAUNCH_MASS_KG, 1420.0)
# Its mass at some epochs, and the final mass that it loses for each kg of it spent then.
_TYPICAL_MJD = (64900, 65650, 66200, 66700, 67500, 68700, 69350)
_TYPICAL_KG = (2520, 1880, 1450, 1230, 1260, 1320, 1400)
_TYPICAL_SHARE = (0.36, 0.47, 0.57, 0.62, 0.63, 0.72, 0.86)

MASSES_KG = np.interp(EPOCHS_MJD, _TYPICAL_MJD, _TYPICAL_KG)
_SHARES = np.interp(EPOCHS_MJD, _TYPICAL_MJD, _TYPICAL_SHARE)
WEIGHTS_KG = USUAL_PRICE * MASSES_KG * _SHARES / EXHAUST_SPEED
"""By side and step: the mined mass that a unit of velocity change costs."""
MIDDLE_PRICE = USUAL_PRICE * float(np.interp(MIDDLE_MJD, _TYPICAL_MJD, _TYPICAL_SHARE))
"""The same price, for a kg of propellant between the sides."""
