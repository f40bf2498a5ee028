"""Spare the mother ships whatever the assignment leaves them free to spare."""

from collections.abc import Mapping

import numpy as np

from indirect.contests.gtoc11.constants import ACTIVATION_DELAY_DAYS, END_MJD
from indirect.contests.gtoc11.mothership import Mothership

_TOO_LATE_KM_S = 1e3


def trimmed(departures_mjd: Mapping[int, float], ship: Mothership) -> Mothership | None:
    """Without the flybys that it does better to skip, and re-timed. `departures_mjd` are by ID."""

    def retimed(ship: Mothership) -> Mothership:
        leaves = [departures_mjd.get(body.id, np.inf) for body in ship.bodies[1:]]
        latest = np.array([END_MJD, *leaves])[:, None] - ACTIVATION_DELAY_DAYS
        return ship.retimed(lambda mjd: _TOO_LATE_KM_S * (mjd > latest))

    unused = [body.id for body in ship.bodies[1:] if body.id not in departures_mjd]
    if len(unused) == len(ship.bodies) - 1:
        return None
    ship = retimed(ship)
    for asteroid in reversed(unused):
        ship = min(ship, retimed(ship.without([asteroid])), key=Mothership.dv_km_s)
    return ship
