"""The Sun's units, which every contest uses, as the plain numbers that compiled code needs."""

from indirect.astro.central_body import SUN

SPEED_KM_S, TIME_DAYS, STATE = SUN.speed_km_s, SUN.time_days, SUN.state_units
ACCELERATION_M_S2, ISP_S = SUN.acceleration_m_s2, SUN.isp_s
