"""Verify a GTOC12 solution file."""

import math
from collections.abc import Callable, Sequence
from pathlib import Path

from indirect.astro.bodies import Body
from indirect.astro.catalog import Catalog
from indirect.contests.catalogs import load_catalog
from indirect.contests.gtoc12.bonus import BonusTable, read_bonus
from indirect.contests.gtoc12.constants import PLANETS
from indirect.contests.gtoc12.solution import Event
from indirect.contests.gtoc12.solution_file import read_solution
from indirect.contests.gtoc12.verifier.event_rules import check_event
from indirect.contests.gtoc12.verifier.flight_rules import check_flight
from indirect.contests.gtoc12.verifier.mining_rules import audit_mining
from indirect.contests.gtoc12.verifier.portability import check_portability
from indirect.contests.gtoc12.verifier.schedule_rules import check_schedule
from indirect.contests.verdict import Finding, Miss, Verdict
from indirect.errors import InputError


def verify_gtoc12(
    path: str | Path,
    catalog: Catalog | str | Path | None = None,
    bonus: BonusTable | str | Path | None = None,
    *,
    progress: Callable[[int, int], None] | None = None,
) -> Verdict:
    """Check every rule of the statement, and score the file."""
    ships = read_solution(path)
    catalog = load_catalog(catalog)
    if bonus is not None and not isinstance(bonus, BonusTable):
        bonus = read_bonus(bonus)

    ledger = audit_mining(ships)
    score_kg = math.fsum(
        mass_kg * (bonus.coefficient(asteroid) if bonus else 1.0)
        for asteroid, mass_kg in ledger.delivered_kg.items()
    )
    violations = list(ledger.violations)
    for ship in ships:
        violations += check_schedule(ship)
        for event in ship.events:
            violations += check_event(event, _body(event, catalog, path))

    # The replay comes last so that bad input is refused at once.
    misses = [Miss()]
    for done, ship in enumerate(ships, start=1):
        for event, leg in zip(ship.events, ship.legs, strict=False):  # the last may have no leg
            findings, miss = check_flight(leg, ledger.cargo_after_kg[event])
            violations += findings
            misses.append(miss)
        if progress:
            progress(done, len(ships))

    return Verdict(
        ships=len(ships),
        asteroids=len(ledger.delivered_kg),
        mined_kg=ledger.mined_kg,
        score=score_kg,
        violations=_by_line(violations),
        warnings=_by_line(list(check_portability(Path(path), ships))),
        largest_miss=Miss(
            position_km=max(miss.position_km for miss in misses),
            velocity_km_s=max(miss.velocity_km_s for miss in misses),
            mass_kg=max(miss.mass_kg for miss in misses),
        ),
    )


def _body(event: Event, catalog: Catalog, path: str | Path) -> Body:
    if not event.is_rendezvous:
        return PLANETS[event.body]
    try:
        return catalog[event.body]
    except InputError as error:
        raise error.at(path, event.before.line) from None


def _by_line(findings: Sequence[Finding]) -> tuple[Finding, ...]:
    return tuple(sorted(findings, key=lambda finding: finding.line))
