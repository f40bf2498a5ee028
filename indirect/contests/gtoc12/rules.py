"""GTOC12 as an itinerary: deploy miners, collect what they gather, and unload it at Earth."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any, ClassVar

from indirect.astro.catalog import Catalog
from indirect.astro.central_body import SUN
from indirect.astro.constants import YEAR_DAYS
from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import EARTH, END_MJD, PLANETS, START_MJD
from indirect.contests.gtoc12.planets import check_planet
from indirect.contests.gtoc12.submission import unwritable, write_solution
from indirect.contests.submission import SOLUTION, verification_summary
from indirect.files.folder import Drafts
from indirect.missions.flight import Flight
from indirect.missions.itinerary import Itinerary, Kind, Limit, Linear, Score, Stop
from indirect.missions.rules import asteroid_of
from indirect.missions.sequence import LAUNCH, Sequence, Visit, visit_error

_ANY_SPEED_KM_S = 100.0  # for a last flyby, whose excess velocity needs a finite bound


class Action(StrEnum):
    """What a ship does at a stop."""

    LAUNCH = "launch"
    DEPLOY = "deploy"
    COLLECT = "collect"
    UNLOAD = "unload"
    FLYBY = "flyby"


@dataclass(frozen=True, kw_only=True)
class Gtoc12:
    """GTOC12's rules. A study may vary these numbers; only the defaults make a valid solution."""

    name: ClassVar[str] = "gtoc12"
    headline_names: ClassVar[tuple[str, ...]] = ("mined_kg", "spare_kg")
    file_names: ClassVar[tuple[str, ...]] = (SOLUTION,)

    thrust_n: float = constants.MAX_THRUST_N
    isp_s: float = constants.ISP_S
    mass_kg: float = constants.MAX_LAUNCH_MASS_KG
    vinf_depart_km_s: float = constants.MAX_EXCESS_SPEED_KM_S
    vinf_arrive_km_s: float = constants.MAX_EXCESS_SPEED_KM_S
    mining_rate_kg_yr: float = constants.MINING_RATE_KG_PER_YEAR

    def itinerary(self, sequence: Sequence, catalog: Catalog) -> Itinerary:
        """What the rules make of a sequence."""
        deployed_at = _pair_visits(sequence)
        stops: list[Stop] = []
        limits, unloaded = [], Linear()
        for ship in sequence.ships:
            cargo, miners = Linear(), 0
            for visit in ship:
                index = len(stops)
                if visit.body <= 0:
                    check_planet(visit, sequence.path)
                    stop = self._planet_stop(visit, cargo, is_last=visit is ship[-1])
                    if stop.action is Action.UNLOAD:
                        unloaded, cargo = unloaded + cargo, Linear()
                elif index in deployed_at:
                    mining = Linear.days(deployed_at[index], index)
                    mined = mining * (self.mining_rate_kg_yr / YEAR_DAYS)
                    body = asteroid_of(visit, sequence, catalog)
                    stop = Stop(visit, body, Kind.RENDEZVOUS, Action.COLLECT, mass_jump_kg=mined)
                    name = f"a year of mining at {body.name}"
                    limits.append(Limit(name, mining + -constants.MIN_MINING_DAYS))
                    cargo += mined
                else:
                    body = asteroid_of(visit, sequence, catalog)
                    miner = Linear(-constants.MINER_MASS_KG)
                    stop = Stop(visit, body, Kind.RENDEZVOUS, Action.DEPLOY, mass_jump_kg=miner)
                    if (miners := miners + 1) > constants.MAX_MINERS:
                        cause = f"the ship deploys more than {constants.MAX_MINERS} miners"
                        remedy = "give the later asteroids to another ship"
                        raise visit_error(sequence, visit, cause, remedy)
                stops.append(stop)
            stops[-1] = replace(stops[-1], least_mass_kg=cargo + constants.DRY_MASS_KG)
        return Itinerary(
            centre=SUN,
            stops=tuple(stops),
            thrust_n=self.thrust_n,
            isp_s=self.isp_s,
            max_launch_kg=self.mass_kg,
            min_launch_kg=constants.DRY_MASS_KG,
            window_mjd=(START_MJD, END_MJD),
            limits=tuple(limits),
            score=Score("kg", gain=unloaded),
            min_sun_distance_au=constants.MIN_SUN_DISTANCE_AU,
        )

    def headlines(self, flight: Flight) -> tuple[float, ...]:
        """The mass unloaded at Earth, and the least propellant that a ship has left."""
        return flight.score, min(flight.spares_kg())

    def write_files(self, flight: Flight, catalog: Catalog, drafts: Drafts) -> dict[str, Any]:
        """The verified solution file, unless a study has changed the rules."""
        if self != Gtoc12():
            return {}
        if reason := unwritable(flight):
            return {"notes": [f"there is no {SOLUTION}, as {reason}"]}
        return verification_summary(write_solution(drafts.path(SOLUTION), [flight], catalog))

    def _planet_stop(self, visit: Visit, cargo: Linear, *, is_last: bool) -> Stop:
        planet, kind = PLANETS[visit.body], Kind.ARRIVAL if is_last else Kind.FLYBY
        if visit.body == LAUNCH:
            return Stop(visit, planet, Kind.LAUNCH, Action.LAUNCH, self.vinf_depart_km_s)
        if visit.body == EARTH and cargo.rates:
            return Stop(visit, planet, kind, Action.UNLOAD, self.vinf_arrive_km_s, cargo * -1.0)
        return Stop(visit, planet, kind, Action.FLYBY, _ANY_SPEED_KM_S if is_last else math.inf)


def delivered_kg(sequence: Sequence) -> dict[int, float]:
    """The mass that reaches Earth from each asteroid, for a sequence with all its epochs."""
    visits = [visit for ship in sequence.ships for visit in ship]
    deployed_at = _pair_visits(sequence)
    delivered: dict[int, float] = {}
    aboard: dict[int, float] = {}
    for index, visit in enumerate(visits):
        if index in deployed_at:
            days = (visit.mjd or 0) - (visits[deployed_at[index]].mjd or 0)
            aboard[visit.body] = constants.max_mined_kg(days)
        elif visit.body in (LAUNCH, EARTH):
            delivered, aboard = delivered | (aboard if visit.body == EARTH else {}), {}
    return delivered


def _pair_visits(sequence: Sequence) -> dict[int, int]:
    """For each stop that collects, the stop that deployed its miner.

    The earlier visit deploys. Where epochs are left out, that is the one earlier in its ship.
    """
    visits: dict[int, list[tuple[Visit, float, int]]] = defaultdict(list)
    listed = ((visit, i / len(ship)) for ship in sequence.ships for i, visit in enumerate(ship))
    for index, (visit, progress) in enumerate(listed):
        if visit.body > 0:
            visits[visit.body].append((visit, progress, index))
            if len(visits[visit.body]) > 2:
                cause = f"asteroid {visit.body} is visited a third time"
                remedy = "visit it once to deploy a miner and once to collect"
                raise visit_error(sequence, visit, cause, remedy)
    deployed_at = {}
    for pair in (pair for pair in visits.values() if len(pair) == 2):
        (first, first_progress, deploy), (second, second_progress, collect) = pair
        dated = first.mjd is not None and second.mjd is not None
        if (first.mjd or 0) > (second.mjd or 0) if dated else first_progress > second_progress:
            deploy, collect = collect, deploy
        deployed_at[collect] = deploy
    return deployed_at
