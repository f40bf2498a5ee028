"""Physical constants. The Sun's parameter and the astronomical unit are those of JPL's DE405."""

from indirect.files import units

MU_SUN_KM3_S2 = 1.32712440018e11
AU_KM, DAY_S, YEAR_DAYS = units.AU_M / 1000, units.DAY_S, units.YEAR_DAYS
G0_M_S2 = 9.80665
