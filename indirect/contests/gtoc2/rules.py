"""GTOC2 as an itinerary: meet one asteroid of each group, and stay at all but the last."""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, ClassVar

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.astro.central_body import SUN
from indirect.astro.constants import YEAR_DAYS
from indirect.contests.gtoc2 import constants
from indirect.contests.gtoc2.constants import MAX_FLIGHT_YEARS, MIN_STAY_DAYS
from indirect.files.folder import Drafts
from indirect.missions.flight import Flight
from indirect.missions.itinerary import Itinerary, Kind, Limit, Linear, Score, Stop
from indirect.missions.rules import asteroid_of
from indirect.missions.sequence import Sequence, Visit, visit_error

_ONE_OF_EACH = "visit one asteroid of each of the four groups"


@dataclass(frozen=True, kw_only=True)
class Gtoc2:
    """GTOC2's rules. A study may vary these numbers."""

    name: ClassVar[str] = "gtoc2"
    headline_names: ClassVar[tuple[str, ...]] = ("flight_years",)
    file_names: ClassVar[tuple[str, ...]] = ()

    thrust_n: float = constants.THRUST_N
    isp_s: float = constants.ISP_S
    mass_kg: float = constants.LAUNCH_MASS_KG
    vinf_depart_km_s: float = constants.MAX_EXCESS_SPEED_KM_S

    def itinerary(self, sequence: Sequence, catalog: Catalog) -> Itinerary:
        """What the rules make of a sequence.

        An asteroid's two lines are the arrival and the departure. Without the second, the stay is
        left to the solver, or is the shortest allowed if the arrival has an epoch.
        """
        (launch, *visits), *others = sequence.ships
        if others:
            remedy = "remove the second launch"
            raise visit_error(sequence, others[0][0], "GTOC2 flies one ship", remedy)
        stops = [Stop(launch, constants.EARTH, Kind.LAUNCH, "launch", self.vinf_depart_km_s)]
        opens, closes = constants.LAUNCH_WINDOW_MJD
        limits = [Limit(f"launch by MJD {closes:g}", Linear(closes, {0: -1.0}))]
        calls = [list(lines) for _, lines in groupby(visits, key=lambda visit: visit.body)]
        groups: list[int] = []
        for arrival, *rest in calls:
            body = _asteroid(arrival, sequence, catalog, groups)
            stops.append(Stop(arrival, body, Kind.RENDEZVOUS, "arrive"))
            is_last = arrival is calls[-1][0]
            if len(rest) > (0 if is_last else 1):
                cause = f"{body.name} is listed once too often"
                remedy = "list an arrival and a departure, and only an arrival at the last"
                raise visit_error(sequence, rest[-1], cause, remedy)
            if not is_last:
                soonest = replace(arrival, mjd=arrival.mjd and arrival.mjd + MIN_STAY_DAYS)
                stops.append(Stop(rest[0] if rest else soonest, body, Kind.RENDEZVOUS, "depart"))
                stay = Linear.days(len(stops) - 2, len(stops) - 1) + -MIN_STAY_DAYS
                limits.append(Limit(f"a stay of {MIN_STAY_DAYS:g} days at {body.name}", stay))
        if missing := [group for group in constants.GROUPS if group not in groups]:
            cause = f"no asteroid of group {missing[0]} is visited"
            raise visit_error(sequence, visits[-1], cause, _ONE_OF_EACH)

        stops[-1] = replace(stops[-1], least_mass_kg=Linear(constants.DRY_MASS_KG))
        flight, longest = Linear.days(0, len(stops) - 1), MAX_FLIGHT_YEARS * YEAR_DAYS
        spare_days = flight * -1.0 + longest
        limits.append(Limit(f"a flight of at most {MAX_FLIGHT_YEARS:g} years", spare_days))
        return Itinerary(
            centre=SUN,
            stops=tuple(stops),
            thrust_n=self.thrust_n,
            isp_s=self.isp_s,
            max_launch_kg=self.mass_kg,
            min_launch_kg=self.mass_kg,
            window_mjd=(opens, closes + longest),
            limits=tuple(limits),
            score=Score("kg/yr", per_final_kg=1.0, divisor=flight * (1 / YEAR_DAYS)),
        )

    def headlines(self, flight: Flight) -> tuple[float, ...]:
        """The years from launch to the last rendezvous."""
        return (flight.itinerary.score.divisor(flight.epochs_mjd),)

    def write_files(self, flight: Flight, catalog: Catalog, drafts: Drafts) -> dict[str, Any]:
        """GTOC2 has no solution file that we write."""
        return {}


def _asteroid(visit: Visit, sequence: Sequence, catalog: Catalog, groups: list[int]) -> Body:
    """The body of a visit, whose group is added to those already met."""
    if visit.body < 0:
        raise visit_error(sequence, visit, "GTOC2 allows no flybys", "visit only asteroids")
    body = asteroid_of(visit, sequence, catalog)
    if body.group not in constants.GROUPS:
        cause = f"{body.name} has no GTOC2 group in the catalogue"
        raise visit_error(sequence, visit, cause, "use GTOC2's list, which has a group column")
    if body.group in groups:
        cause = f"{body.name} is a second asteroid of group {body.group}"
        raise visit_error(sequence, visit, cause, _ONE_OF_EACH)
    groups.append(body.group)
    return body
