"""Rules that only a replay of the flight can check."""

from indirect.astro.constants import AU_KM
from indirect.contests.gtoc12.constants import MASS_TOLERANCE_KG, MIN_SUN_DISTANCE_AU
from indirect.contests.gtoc12.solution import LegRecord
from indirect.contests.gtoc12.verifier.mining_rules import check_mass_floor
from indirect.contests.gtoc12.verifier.replay import replay_leg
from indirect.contests.gtoc12.verifier.schedule_rules import check_order
from indirect.contests.gtoc12.verifier.tolerances import check_miss, miss_between
from indirect.contests.verdict import Finding, Miss


def check_flight(leg: LegRecord, cargo_kg: float) -> tuple[list[Finding], Miss]:
    """Replay a leg; return its violations and how far it ends from the state in the file."""
    if any(check_order(leg)) or leg.end_mjd == leg.departure.epoch_mjd:
        return [], Miss()  # nothing to fly; the schedule rules report disorder
    replay = replay_leg(leg)
    line = leg.arrival.line if leg.arrival else leg.arcs[-1].lines[-1]
    flight = f"the flight from line {leg.departure.line}"
    violations, miss = [], Miss()
    closest_au = replay.closest_sun_km / AU_KM
    if closest_au < MIN_SUN_DISTANCE_AU:
        fault = f"{flight} is {closest_au:.8f} AU from the Sun at MJD {replay.closest_sun_mjd:.3f}"
        message = f"{fault}; the limit is {MIN_SUN_DISTANCE_AU:g} AU"
        violations.append(Finding(line, "sun-distance", message))
    if replay.end is None:
        message = f"{flight} cannot be replayed: the ship gets too near the Sun or too light"
        violations.append(Finding(line, "replay-abandoned", message))
    elif leg.arrival:
        miss = miss_between(replay.end, leg.arrival)
        violations += check_miss(miss, line, "replay", f"this line and the replay of {flight}")
    if leg.arrival is None:  # no later event shows what these arcs burn
        violations += check_mass_floor(replay.final_mass_kg, cargo_kg, line, MASS_TOLERANCE_KG)
    return violations, miss
