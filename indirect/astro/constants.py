"""Physical constants. The Sun's parameter and the astronomical unit are those of JPL's DE405."""

MU_SUN_KM3_S2 = 1.32712440018e11
AU_KM = 1.49597870691e8
DAY_S = 86400.0
YEAR_DAYS = 365.25
G0_M_S2 = 9.80665
