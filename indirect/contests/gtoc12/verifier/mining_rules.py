"""Rules on miners, cargo and the size of the fleet, which tie events and ships together."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from indirect.contests.gtoc12 import constants
from indirect.contests.gtoc12.constants import MASS_TOLERANCE_KG, MAX_EXCESS_SPEED_KM_S, MAX_MINERS
from indirect.contests.gtoc12.solution import Event, ShipRecord
from indirect.contests.gtoc12.verifier.event_rules import excess_velocity_km_s
from indirect.contests.verdict import Finding

SHIP_COUNT_RULE = "ship-count"


@dataclass
class Ledger:
    """Where the mined mass went, and the rules broken on the way."""

    delivered_kg: dict[int, float] = field(default_factory=dict)  # by asteroid
    cargo_after_kg: dict[Event, float] = field(default_factory=dict)
    violations: list[Finding] = field(default_factory=list)

    @property
    def mined_kg(self) -> float:
        """The mass that reached Earth."""
        return math.fsum(self.delivered_kg.values())


def audit_mining(ships: Sequence[ShipRecord]) -> Ledger:
    """Follow every miner and every kilogram of cargo through the solution."""
    ledger = Ledger()
    visits = _visits_by_asteroid(ships)
    for asteroid_visits in visits.values():
        ledger.violations += _check_visits(*asteroid_visits)
    for ship in ships:
        drops = [e for e in ship.events if e.is_rendezvous and e is visits[e.body][0]]
        if len(drops) > MAX_MINERS:
            message = f"the ship leaves {len(drops)} miners; the limit is {MAX_MINERS}"
            ledger.violations.append(Finding(drops[MAX_MINERS].after.line, "miner-count", message))
        _follow_cargo(ship, visits, ledger)
    ledger.violations += _check_ship_count(ships, ledger.mined_kg)
    return ledger


def check_mass_floor(
    mass_kg: float, cargo_kg: float, line: int, slack_kg: float = 0.0
) -> Iterator[Finding]:
    """Yield a violation if the ship is lighter than its dry mass and cargo."""
    shortfall_kg = constants.DRY_MASS_KG + cargo_kg - mass_kg
    if shortfall_kg > slack_kg:
        floor = f"its dry mass of {constants.DRY_MASS_KG:g} kg plus {cargo_kg:.6f} kg of cargo"
        message = f"the ship's mass of {mass_kg:.6f} kg is {shortfall_kg:.6g} kg below {floor}"
        yield Finding(line, "mass-floor", message)


def _visits_by_asteroid(ships: Sequence[ShipRecord]) -> dict[int, list[Event]]:
    """Group the rendezvous of all ships, in order of time: one may collect another's miner."""
    rendezvous = [event for ship in ships for event in ship.events if event.is_rendezvous]
    visits = defaultdict(list)
    for event in sorted(rendezvous, key=lambda event: event.before.epoch_mjd):
        visits[event.body].append(event)
    return visits


def _check_visits(drop: Event, collection: Event | None = None, *extra: Event) -> Iterator[Finding]:
    name, gain_kg = f"asteroid {drop.body}", drop.mass_gain_kg
    if abs(gain_kg + constants.MINER_MASS_KG) > MASS_TOLERANCE_KG:
        fault = f"the first visit to {name} changes the mass by {gain_kg:+.6f} kg"
        message = f"{fault}; it must leave a miner of {constants.MINER_MASS_KG:g} kg"
        yield Finding(drop.after.line, "miner-mass", message)
    if collection:
        yield from _check_collection(drop, collection)
    for visit in extra:
        fault = f"{name} is visited more than twice"
        message = f"{fault}; its first visit is on line {drop.before.line}"
        yield Finding(visit.after.line, "third-visit", message)


def _check_collection(drop: Event, collection: Event) -> Iterator[Finding]:
    name, line = f"asteroid {drop.body}", collection.after.line
    days = collection.before.epoch_mjd - drop.before.epoch_mjd
    if days < constants.MIN_MINING_DAYS:
        fault = f"{name} is visited again {days} days after line {drop.before.line}"
        message = f"{fault}; the minimum is one year, {constants.MIN_MINING_DAYS:g} days"
        yield Finding(line, "mining-time", message)
    taken_kg, allowed_kg = collection.mass_gain_kg, constants.max_mined_kg(days)
    if taken_kg > allowed_kg:
        fault = f"{name} is over-mined by {taken_kg - allowed_kg:.3g} kg"
        detail = f"{taken_kg} kg is collected, and {days:.6f} days of mining give {allowed_kg} kg"
        yield Finding(line, "over-mining", f"{fault}: {detail}")
    elif taken_kg <= 0.0:
        fault = f"the second visit to {name} changes the mass by {taken_kg:+.6f} kg"
        yield Finding(line, "empty-collection", f"{fault}; it must collect some mined mass")


def _follow_cargo(ship: ShipRecord, visits: dict[int, list[Event]], ledger: Ledger) -> None:
    aboard_kg: dict[int, float] = {}
    cargo_kg = 0.0
    for event in ship.events:
        before, after = event.before, event.after
        # Mass only falls along a leg, so it is lowest just before an event.
        floor = list(check_mass_floor(before.mass_kg, cargo_kg, before.line))
        if event.is_rendezvous and event in visits[event.body][1:2]:
            aboard_kg[event.body] = max(event.mass_gain_kg, 0.0)
            cargo_kg += aboard_kg[event.body]
        elif event.body == constants.EARTH:
            speed_km_s = math.hypot(*excess_velocity_km_s(before, constants.PLANETS[event.body]))
            ledger.violations += _check_unloading(event, speed_km_s, cargo_kg)
            if speed_km_s <= MAX_EXCESS_SPEED_KM_S:
                ledger.delivered_kg.update(aboard_kg)
                aboard_kg, cargo_kg = {}, 0.0
        # At a planet the mass may jump within the tolerance, even to just below the floor.
        slack_kg = 0.0 if event.is_rendezvous else MASS_TOLERANCE_KG
        floor = floor or list(check_mass_floor(after.mass_kg, cargo_kg, after.line, slack_kg))
        ledger.violations += floor
        ledger.cargo_after_kg[event] = cargo_kg


def _check_unloading(flyby: Event, speed_km_s: float, cargo_kg: float) -> Iterator[Finding]:
    change = f"the mass changes by {flyby.mass_gain_kg:+.6f} kg at Earth"
    if speed_km_s <= MAX_EXCESS_SPEED_KM_S:
        if abs(flyby.mass_gain_kg + cargo_kg) > MASS_TOLERANCE_KG:
            message = f"{change}; the ship must unload exactly its cargo, {cargo_kg:.6f} kg"
            yield Finding(flyby.after.line, "unload-mass", message)
    elif abs(flyby.mass_gain_kg) > MASS_TOLERANCE_KG:
        fault = f"{change}, at an excess speed of {speed_km_s} km/s"
        message = f"{fault}; unloading needs at most {MAX_EXCESS_SPEED_KM_S:g} km/s"
        yield Finding(flyby.before.line, "unload-speed", message)


def _check_ship_count(ships: Sequence[ShipRecord], mined_kg: float) -> Iterator[Finding]:
    count, mean_kg = len(ships), mined_kg / len(ships)
    if count > (allowed := constants.max_ships(mean_kg)):
        message = f"there are {count} ships; a mean of {mean_kg:.3f} kg a ship allows {allowed}"
        yield Finding(ships[allowed].events[0].before.line, SHIP_COUNT_RULE, message)
