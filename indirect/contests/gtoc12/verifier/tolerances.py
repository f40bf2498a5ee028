"""Compare two states within the contest's tolerances."""

import math
from collections.abc import Iterator

from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.solution import State
from indirect.contests.verdict import Finding, Miss


def miss_between(one: State, other: State) -> Miss:
    """Return the distance between two states in position, velocity and mass."""
    return Miss(
        position_km=math.dist(one.position_km, other.position_km),
        velocity_km_s=math.dist(one.velocity_km_s, other.velocity_km_s),
        mass_kg=abs(one.mass_kg - other.mass_kg),
    )


def check_miss(miss: Miss, line: int, rule: str, between: str) -> Iterator[Finding]:
    """Yield a violation of `rule`-position, -velocity or -mass for each tolerance exceeded."""
    for quantity, size, tolerance, unit in (
        ("position", miss.position_km, constants.POSITION_TOLERANCE_KM, "km"),
        ("velocity", miss.velocity_km_s, constants.VELOCITY_TOLERANCE_KM_S, "km/s"),
        ("mass", miss.mass_kg, constants.MASS_TOLERANCE_KG, "kg"),
    ):
        if size > tolerance:
            fault = f"{between} differ in {quantity} by {size:.7g} {unit}"
            message = f"{fault}; the tolerance is {tolerance:g} {unit}"
            yield Finding(line, f"{rule}-{quantity}", message)
