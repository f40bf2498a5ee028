"""The numbers of the GTOC2 problem statement."""

from indirect.astro.bodies import Body
from indirect.missions.sequence import LAUNCH

EARTH = Body(
    id=LAUNCH,
    name="Earth",
    epoch_mjd=54000.0,
    a_au=0.999988049532578,
    e=1.671681163160e-2,
    i_deg=0.8854353079654e-3,
    node_deg=175.40647696473,
    periapsis_deg=287.61577546182,
    mean_anomaly_deg=257.60683707535,
)

LAUNCH_WINDOW_MJD = (57023.0, 64693.0)  # 2015 to 2035
MAX_FLIGHT_YEARS = 20.0
MIN_STAY_DAYS = 90.0
GROUPS = (1, 2, 3, 4)

LAUNCH_MASS_KG = 1500.0
DRY_MASS_KG = 500.0
THRUST_N = 0.1
ISP_S = 4000.0
MAX_EXCESS_SPEED_KM_S = 3.5
