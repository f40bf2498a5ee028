"""GTOC12: whether a flyby of Mars or Earth, on the way out or home, would let a ship mine more.

Some first and last legs of the committed fleet are solved as missions with a flyby. The propellant
that it saves is priced as the search prices it, and set against the delay to all the ship's miners.
"""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

import indirect
from indirect import Craft, Mission, Stop
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import EARTH, END_MJD, MARS, PLANETS, START_MJD
from indirect.contests.gtoc12.search import grid

FLEET = Path(__file__).parents[1] / "fleet"
_DELAYS_DAYS = (160, 80, 0)  # a longer one costs more than all the leg's propellant is worth
_LEGS, _EFFORT = 16, 0.1


def mission(leg: dict, body: indirect.Body, planet: int, delay_days: float) -> Mission:
    """A leg from or to Earth by way of a planet, with more time at the asteroid's end."""
    craft = Craft(mass_kg=leg["initial_mass_kg"], thrust_n=0.6, isp_s=4000)
    earth, flyby = PLANETS[EARTH], Stop(PLANETS[planet], kind="flyby")
    if leg["to"] > 0:
        launch = Stop(earth, date=(START_MJD, leg["arrive_mjd"] - 200), c3_km2_s2=36)
        return Mission(craft, [launch, flyby, Stop(body, date=leg["arrive_mjd"] + delay_days)])
    arrival = Stop(earth, date=(leg["depart_mjd"] + 200, END_MJD), vinf_km_s=6)
    return Mission(craft, [Stop(body, date=leg["depart_mjd"] - delay_days), flyby, arrival])


def gains_kg(leg: dict, body: indirect.Body, planet: int) -> Iterator[float]:
    """For ever shorter delays, while the flyby can be flown."""
    side = grid.OUTWARD if leg["to"] > 0 else grid.HOMEWARD
    price = grid.WEIGHTS_KG[side, 0] * grid.EXHAUST_SPEED / grid.MASSES_KG[side, 0]
    for days in _DELAYS_DAYS:
        result = indirect.solve_mission(mission(leg, body, planet, days), effort=_EFFORT)
        if result.status is not indirect.Status.OK:
            return
        saved_kg = result.final_mass_kg - leg["final_mass_kg"]
        yield price * saved_kg - grid.USUAL_VISITS * constants.max_mined_kg(days)


def report() -> None:
    """Try each flyby on the first few legs of the fleet."""
    catalog = indirect.load_catalog(FLEET / "asteroids.txt")
    flown = (indirect.fly_ship(path, catalog) for path in sorted(FLEET.glob("*.seq")))
    legs = [leg for group in flown for leg in group.summary()["legs"]]
    print(f"\nMined mass gained (kg) by a flyby, on those of {_LEGS} legs that can take it:")
    for (name, planet), end in product((("Mars", MARS), ("Earth", EARTH)), ("to", "from")):
        own = [leg for leg in legs if min(leg["from"], leg["to"]) <= 0 < leg[end]][:_LEGS]
        best = [max(gains_kg(leg, catalog[leg[end]], planet), default=np.nan) for leg in own]
        found = sorted((gain for gain in best if not np.isnan(gain)), reverse=True)
        print(f"  {name:6}{'out' if end == 'to' else 'home':5}", *(f"{x:+.1f}" for x in found))
