"""The family of a heliocentric leg."""

import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from costates.model import Model
from costates.two_body import cartesian, equinoctial
from indirect.astro.central_body import SUN
from indirect.astro.kepler import coasted
from indirect.errors import InputError
from indirect.legs.closest_approach import keeps_clear
from indirect.legs.leg import Leg
from indirect.legs.result import LegResult, solved_leg
from indirect.legs.scaling import in_own_plane, pose_leg, scale_of
from indirect.legs.search import LegSearch
from indirect.legs.solve import solve_leg
from indirect.legs.trajectory import reframed
from indirect.shooting.problem import Problem
from indirect.shooting.shot import Shot
from indirect.status import Status
from indirect.studies.family import Member, PlainData, Values
from indirect.studies.points import Point
from indirect.studies.shot_family import ShotFamily
from indirect.transfers.incumbent import Strategy
from indirect.transfers.posing import ENDS, in_coordinates
from indirect.transfers.revolutions import LONGITUDE

_EXCESS = ("vinf_depart_km_s", "vinf_arrive_km_s")
_PLAIN = ("thrust_n", "isp_s", "mass_kg", *_EXCESS)
# With no excess speed at all, an end would have other unknowns than its neighbours.
_SLOWEST_KM_S = 1e-10  # which changes no cost that is printed
_MODELS = {"cartesian": cartesian, "equinoctial": equinoctial}


class LegFamily(ShotFamily):
    """When times change, each end moves with the body that coasts through it."""

    kind, cost_name, time_name = "leg", "propellant_kg", "time_since_departure_days"
    time_unit = SUN.time_days

    def __init__(self, leg: Leg) -> None:
        self.leg, self._too_short = leg, (leg, 0.0)
        self.defaults = {name: float(getattr(leg, name)) for name in (*_PLAIN, "tof_days")}
        if leg.depart_mjd is not None:
            epochs = {"depart_mjd": leg.depart_mjd, "arrive_mjd": leg.depart_mjd + leg.tof_days}
            self.defaults |= epochs

    def description(self) -> PlainData:
        """The leg's attributes."""
        return asdict(self.leg)

    def check(self, values: Values) -> None:
        """Make the leg."""
        if "tof_days" in values and "arrive_mjd" in values:
            raise InputError("tof_days and arrive_mjd both move the arrival", "vary depart_mjd")
        self.at(values)

    def at(self, values: Values) -> Leg:
        """The leg at these values. The arrival stays when only the departure is moved."""
        leg, epoch = self.leg, self.leg.depart_mjd or 0.0
        later = values.get("depart_mjd", epoch) - epoch
        tof_days = leg.tof_days
        if later or "arrive_mjd" in values:
            tof_days = values.get("arrive_mjd", epoch + leg.tof_days) - epoch - later
        tof_days = values.get("tof_days", tof_days)
        numbers: dict[str, Any] = {name: values[name] for name in _PLAIN if name in values}
        numbers |= {name: _SLOWEST_KM_S for name in _EXCESS if values.get(name) == 0}
        return replace(
            leg,
            departure=coasted(SUN, leg.departure, later),
            arrival=coasted(SUN, leg.arrival, later + tof_days - leg.tof_days),
            tof_days=tof_days,
            depart_mjd=leg.depart_mjd and epoch + later,
            **numbers,
        )

    def pose(self, values: Values, like: Shot) -> Problem:
        """The problem, with longitudes near those of `like`."""
        problem = _posed(self.at(values))
        if like.model.angles:
            problem = in_coordinates(like.model, problem)
            for end in ENDS:
                state, near = problem[end]["state"], like.problem[end]["state"][LONGITUDE]
                state[LONGITUDE] += math.tau * round((near - state[LONGITUDE]) / math.tau)
        return problem

    def template(self, record: Mapping[str, Any]) -> tuple[Model, Problem]:
        """The model that the record names."""
        return _MODELS[record["coordinates"]](), _posed(self.leg)

    def record(self, member: Member) -> PlainData:
        """Also the coordinates."""
        name = "equinoctial" if member.solution.shot.model.angles else "cartesian"
        return super().record(member) | {"coordinates": name}

    def cost_unit(self, values: Values) -> float:
        """The initial mass."""
        return values.get("mass_kg", self.leg.mass_kg)

    def admits(self, shot: Shot) -> bool:
        """Whether it keeps clear of the Sun."""
        return keeps_clear(shot, self.leg.min_sun_distance_au)

    def cold(self, values: Values) -> Member | Point:
        """Solve with no guess. A least time known for this departure is not sought again."""
        leg, (known, least_days) = self.at(values), self._too_short
        is_alike = all(getattr(leg, x) == getattr(known, x) for x in ("departure", *_PLAIN))
        if (
            is_alike
            and leg.tof_days < least_days
            and LegSearch(leg, in_own_plane(leg, SUN)).is_out_of_reach()
        ):
            reason = f"too short for any plausible count: the least found is {least_days:.6g} days"
            return Point(tuple(values.values()), Status.INFEASIBLE, event=reason)
        result = solve_leg(leg)
        self._too_short = (leg, result.min_tof_days) if result.min_tof_days else self._too_short
        if result.trajectory is None:
            return Point(tuple(values.values()), result.status, event=result.reason)
        found = self.member(values, reframed(result.trajectory, _posed(leg), scale_of(leg, SUN)))
        reason = "the solution could not be carried to the study's frame"
        return found or Point(tuple(values.values()), Status.NOT_CONVERGED, event=reason)

    def result(self, member: Member) -> LegResult:
        """A leg's result."""
        leg = self.at(member.values)
        return solved_leg(leg.name, member.solution.shot, scale_of(leg, SUN), Strategy.CONTINUATION)


def _posed(leg: Leg) -> Problem:
    return pose_leg(leg, scale_of(leg, SUN))
