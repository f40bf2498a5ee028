"""Rules on miners, cargo and the size of the fleet, which tie events and ships together."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from indirect.contests.gtoc12.constants import (
    DRY_MASS_KG,
    EARTH,
    MASS_TOLERANCE_KG,
    MAX_EXCESS_SPEED_KM_S,
    MAX_MINERS,
    MIN_MINING_DAYS,
    MINER_MASS_KG,
    PLANETS,
    max_mined_kg,
    max_ships,
)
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
        ledger.violations += _check_miner_count(drops)
        _follow_cargo(ship, visits, ledger)
    ledger.violations += _check_ship_count(ships, ledger.mined_kg)
    return ledger


def check_mass_floor(
    mass_kg: float, cargo_kg: float, line: int, *, slack_kg: float = 0.0
) -> Iterator[Finding]:
    """Yield a violation if the ship is lighter than its dry mass and cargo."""
    shortfall_kg = DRY_MASS_KG + cargo_kg - mass_kg
    if shortfall_kg > slack_kg:
        yield Finding(
            line,
            "mass-floor",
            f"the ship's mass of {mass_kg:.6f} kg is {shortfall_kg:.6g} kg below its dry mass "
            f"of {DRY_MASS_KG:g} kg plus {cargo_kg:.6f} kg of cargo",
        )


def _visits_by_asteroid(ships: Sequence[ShipRecord]) -> dict[int, list[Event]]:
    """Group the rendezvous of all ships, in order of time: one may collect another's miner."""
    rendezvous = [event for ship in ships for event in ship.events if event.is_rendezvous]
    visits = defaultdict(list)
    for event in sorted(rendezvous, key=lambda event: event.before.epoch_mjd):
        visits[event.body].append(event)
    return visits


def _check_visits(drop: Event, collection: Event | None = None, *extra: Event) -> Iterator[Finding]:
    if abs(drop.mass_gain_kg + MINER_MASS_KG) > MASS_TOLERANCE_KG:
        yield Finding(
            drop.after.line,
            "miner-mass",
            f"the first visit to asteroid {drop.body} changes the mass by "
            f"{drop.mass_gain_kg:+.6f} kg; it must leave a miner of {MINER_MASS_KG:g} kg",
        )
    if collection:
        yield from _check_collection(drop, collection)
    for visit in extra:
        yield Finding(
            visit.after.line,
            "third-visit",
            f"asteroid {visit.body} is visited more than twice; "
            f"its first visit is on line {drop.before.line}",
        )


def _check_collection(drop: Event, collection: Event) -> Iterator[Finding]:
    days = collection.before.epoch_mjd - drop.before.epoch_mjd
    if days < MIN_MINING_DAYS:
        yield Finding(
            collection.after.line,
            "mining-time",
            f"asteroid {drop.body} is visited again {days} days after line {drop.before.line}; "
            f"the minimum is one year, {MIN_MINING_DAYS:g} days",
        )
    collected_kg, allowed_kg = collection.mass_gain_kg, max_mined_kg(days)
    if collected_kg > allowed_kg:
        yield Finding(
            collection.after.line,
            "over-mining",
            f"asteroid {drop.body} is over-mined by {collected_kg - allowed_kg:.3g} kg: "
            f"{collected_kg} kg is collected, and {days:.6f} days of mining give {allowed_kg} kg",
        )
    elif collected_kg <= 0.0:
        yield Finding(
            collection.after.line,
            "empty-collection",
            f"the second visit to asteroid {drop.body} changes the mass by "
            f"{collected_kg:+.6f} kg; it must collect some mined mass",
        )


def _check_miner_count(drops: Sequence[Event]) -> Iterator[Finding]:
    if len(drops) > MAX_MINERS:
        yield Finding(
            drops[MAX_MINERS].after.line,
            "miner-count",
            f"the ship leaves {len(drops)} miners; the limit is {MAX_MINERS}",
        )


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
        elif event.body == EARTH:
            speed_km_s = math.hypot(*excess_velocity_km_s(before, PLANETS[EARTH]))
            ledger.violations += _check_unloading(event, speed_km_s, cargo_kg)
            if speed_km_s <= MAX_EXCESS_SPEED_KM_S:
                ledger.delivered_kg.update(aboard_kg)
                aboard_kg, cargo_kg = {}, 0.0
        # At a planet the mass may jump within the tolerance, even to just below the floor.
        slack_kg = 0.0 if event.is_rendezvous else MASS_TOLERANCE_KG
        ledger.violations += floor or check_mass_floor(
            after.mass_kg, cargo_kg, after.line, slack_kg=slack_kg
        )
        ledger.cargo_after_kg[event] = cargo_kg


def _check_unloading(flyby: Event, speed_km_s: float, cargo_kg: float) -> Iterator[Finding]:
    change = f"the mass changes by {flyby.mass_gain_kg:+.6f} kg at Earth"
    if speed_km_s <= MAX_EXCESS_SPEED_KM_S:
        if abs(flyby.mass_gain_kg + cargo_kg) > MASS_TOLERANCE_KG:
            message = f"{change}; the ship must unload exactly its cargo, {cargo_kg:.6f} kg"
            yield Finding(flyby.after.line, "unload-mass", message)
    elif abs(flyby.mass_gain_kg) > MASS_TOLERANCE_KG:
        yield Finding(
            flyby.before.line,
            "unload-speed",
            f"{change}, at an excess speed of {speed_km_s} km/s; "
            f"unloading needs at most {MAX_EXCESS_SPEED_KM_S:g} km/s",
        )


def _check_ship_count(ships: Sequence[ShipRecord], mined_kg: float) -> Iterator[Finding]:
    mean_kg = mined_kg / len(ships)
    allowed = max_ships(mean_kg)
    if len(ships) > allowed:
        yield Finding(
            ships[allowed].events[0].before.line,
            SHIP_COUNT_RULE,
            f"there are {len(ships)} ships; a mean of {mean_kg:.3f} kg a ship allows {allowed}",
        )
