"""The solver's heliocentric units: one astronomical unit, and the Sun's parameter equal to one."""

import math

import numpy as np

from indirect.astro.constants import AU_KM, DAY_S, G0_M_S2, MU_SUN_KM3_S2

SPEED_KM_S = math.sqrt(MU_SUN_KM3_S2 / AU_KM)
TIME_DAYS = AU_KM / SPEED_KM_S / DAY_S
ACCELERATION_M_S2 = 1000 * MU_SUN_KM3_S2 / AU_KM**2
ISP_S = 1000 * SPEED_KM_S / G0_M_S2  # the specific impulse whose exhaust speed is one
STATE = np.repeat([AU_KM, SPEED_KM_S], 3)
