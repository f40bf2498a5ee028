"""Verify a GTOC12 solution file."""

import math
from collections.abc import Callable
from pathlib import Path

from indirect.astro.catalog import Catalog
from indirect.contests.catalogs import asteroid_at, load_catalog
from indirect.contests.gtoc12.bonus import BonusTable, read_bonus
from indirect.contests.gtoc12.constants import PLANETS
from indirect.contests.gtoc12.solution_file import read_solution
from indirect.contests.gtoc12.verifier.event_rules import check_event
from indirect.contests.gtoc12.verifier.flight_rules import check_flight
from indirect.contests.gtoc12.verifier.mining_rules import audit_mining
from indirect.contests.gtoc12.verifier.portability import check_portability
from indirect.contests.gtoc12.verifier.schedule_rules import check_schedule
from indirect.contests.verdict import Verdict, by_line, largest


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
    delivered = ledger.delivered_kg.items()
    score_kg = math.fsum(kg * (bonus.coefficient(body) if bonus else 1.0) for body, kg in delivered)
    violations = list(ledger.violations)
    for ship in ships:
        violations += check_schedule(ship)
        for event in ship.events:
            line = event.before.line
            body = PLANETS.get(event.body) or asteroid_at(catalog, event.body, path, line)
            violations += check_event(event, body)

    # The replay comes last so that bad input is refused at once.
    misses = []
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
        violations=by_line(violations),
        warnings=by_line(check_portability(Path(path), ships)),
        largest_miss=largest(misses),
    )
