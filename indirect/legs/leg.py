"""A low-thrust leg, as a user states it."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

from indirect.astro.arguments import as_days, as_mjd, as_number, plausible_mjd
from indirect.astro.bodies import Body
from indirect.astro.constants import AU_KM
from indirect.astro.ephemeris import Ephemeris
from indirect.errors import InputError, bad_field

# Outside these ranges a value is far more likely in the wrong unit than meant.
_DISTANCE_KM = (7e5, 200 * AU_KM)
_MAX_SPEED_KM_S = 650.0
_MAX_TOF_DAYS = 1e5
_ZERO_OR_MORE = ("vinf_depart_km_s", "vinf_arrive_km_s", "min_sun_distance_au")
_NUMBERS = ("mass_kg", "thrust_n", "isp_s", *_ZERO_OR_MORE)


@dataclass(frozen=True)
class Leg:
    """A transfer between two states about the Sun, with one engine of constant thrust and Isp.

    Attributes:
        departure: Position (km) and velocity (km/s) at the start.
        arrival: The same at the end.
        tof_days: Time of flight. When it is minimised, the target is the body that coasts through
            `arrival` at this time.
        mass_kg: Mass at the start.
        vinf_depart_km_s: Bound on a free excess velocity at the start.
        vinf_arrive_km_s: The same at the end.
        revolutions: Whole turns about the Sun. By default the best count is searched for.
        min_sun_distance_au: A path that goes closer than this is not an answer.
        depart_mjd: The epoch of departure. Only a study of epochs needs it.
    """

    departure: Sequence[float]
    arrival: Sequence[float]
    _: KW_ONLY
    tof_days: float
    mass_kg: float
    thrust_n: float
    isp_s: float
    vinf_depart_km_s: float = 0.0
    vinf_arrive_km_s: float = 0.0
    revolutions: int | None = None
    min_sun_distance_au: float = 0.3
    name: str = ""
    depart_mjd: float | None = None

    @classmethod
    def between(
        cls,
        origin: Ephemeris,
        target: Ephemeris,
        depart_mjd: float | str,
        arrive_mjd: float | str,
        **options: Any,
    ) -> Self:
        """The leg from one body to another; `options` are the other attributes.

        An epoch is an MJD, a date such as "2035-05-11", a `datetime` or a `datetime64`.
        """
        for body in (origin, target):
            if not isinstance(body, (Body, Ephemeris)):
                remedy = "use indirect.planet(name) or catalog[id]"
                raise InputError(f"{body!r} is not a Body", remedy)
        depart_mjd = plausible_mjd(depart_mjd, "depart_mjd")
        arrive_mjd = plausible_mjd(arrive_mjd, "arrive_mjd")
        if arrive_mjd <= depart_mjd:
            raise InputError(
                f"arrival at MJD {arrive_mjd:.15g} is not after departure at {depart_mjd:.15g}",
                "put the epochs in order",
            )
        states = origin.state(depart_mjd).tolist(), target.state(arrive_mjd).tolist()
        return cls(*states, tof_days=arrive_mjd - depart_mjd, depart_mjd=depart_mjd, **options)

    def __post_init__(self) -> None:
        object.__setattr__(self, "departure", _checked_state("departure", self.departure))
        object.__setattr__(self, "arrival", _checked_state("arrival", self.arrival))
        object.__setattr__(self, "tof_days", as_days(self.tof_days, "tof_days"))
        if self.depart_mjd is not None:
            object.__setattr__(self, "depart_mjd", as_mjd(self.depart_mjd, "depart_mjd"))
            if not math.isfinite(self.depart_mjd):
                raise bad_field("depart_mjd", f"is {self.depart_mjd}", "give an MJD or a date")
        for name in _NUMBERS:
            if not isinstance(value := getattr(self, name), float):
                object.__setattr__(self, name, as_number(value, name))
        for name in ("tof_days", "mass_kg", "thrust_n", "isp_s"):
            if not 0.0 < (value := getattr(self, name)) < math.inf:
                raise bad_field(name, f"is {value}", "give a positive number")
        for name in _ZERO_OR_MORE:
            if not 0.0 <= (value := getattr(self, name)) < _MAX_SPEED_KM_S:
                raise bad_field(name, f"is {value}", "give zero or more, in the unit that it names")
        if self.tof_days > _MAX_TOF_DAYS:
            raise bad_field("tof_days", f"is {self.tof_days:g}", "give days, not seconds")
        turns = 0 if self.revolutions is None else as_number(self.revolutions, "revolutions")
        if turns < 0 or turns % 1:
            raise bad_field("revolutions", f"is {self.revolutions}", "give a whole number from 0")


def _checked_state(name: str, values: Sequence[float]) -> tuple[float, ...]:
    try:
        state = tuple([x if type(x) is float else float(as_number(x, name)) for x in values])
        x, y, z, vx, vy, vz = state
    except (TypeError, ValueError):
        remedy = "give a position (km), then a velocity (km/s)"
        raise InputError(f"the {name} is not six numbers", remedy) from None
    distance, speed = math.hypot(x, y, z), math.hypot(vx, vy, vz)
    if not _DISTANCE_KM[0] < distance < _DISTANCE_KM[1]:
        raise InputError(
            f"the {name} is {distance:.6g} km from the Sun",
            "give heliocentric positions in kilometres, not metres or AU",
        )
    if not 0.0 < speed < _MAX_SPEED_KM_S:
        remedy = "give heliocentric velocities in km/s, not m/s"
        raise InputError(f"the {name} speed is {speed:.6g} km/s", remedy)
    return state
