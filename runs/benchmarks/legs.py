"""Success and time for each kind of leg, beside pykep."""

import csv
import json
import subprocess
import sys
import time
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path

import numpy as np

import indirect
from indirect.campaigns.leg_table import read_legs
from indirect.contests.interface.ships import CONTESTS

DIRECT, SCHEDULE = [1e-5], [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]
OUR_MARGIN_KG = 1e-3
PEER_MARGIN_KG = 0.05  # its answers are smoothed
Case = tuple[indirect.Leg, float]


def cases_by_kind(table: Path) -> dict[str, list[Case]]:
    """Each leg with its reference propellant. A name's trailing number is not part of its kind."""
    with table.open() as stream:
        lines = (line for line in stream if not line.startswith("#"))
        references = [float(row["reference_propellant_kg"]) for row in csv.DictReader(lines)]
    kinds = defaultdict(list)
    for leg, reference in zip(read_legs(table, None, CONTESTS), references, strict=True):
        kinds[leg.name.rstrip("0123456789").rstrip("-")].append((leg, reference))
    return kinds


def successes(cases: list[Case], propellants: list[float | None], margin_kg: float) -> int:
    """How many answers are no dearer than their reference."""
    pairs = zip(cases, propellants, strict=True)
    return sum(kg is not None and kg <= reference + margin_kg for (_, reference), kg in pairs)


def peer(cases: list[Case], schedule: list[float]) -> tuple[int, float]:
    """pykep's successes and median seconds."""
    request = json.dumps({"schedule": schedule, "legs": [asdict(leg) for leg, _ in cases]})
    command = [sys.executable, Path(__file__).with_name("peer.py")]
    done = subprocess.run(command, input=request, capture_output=True, text=True, check=True)
    seconds, propellants = zip(*json.loads(done.stdout.splitlines()[-1]), strict=True)
    return successes(cases, propellants, PEER_MARGIN_KG), float(np.median(seconds))


def ours(cases: list[Case]) -> tuple[int, float, float]:
    """Our successes, and mean and median seconds. The mean is wall time over the whole table."""
    legs = [leg for leg, _ in cases]
    list(indirect.solve_legs(legs))  # loads the kernels
    began = time.perf_counter()
    results = list(indirect.solve_legs(legs))
    mean = (time.perf_counter() - began) / len(legs)
    won = successes(cases, [result.propellant_kg for result in results], OUR_MARGIN_KG)
    return won, mean, float(np.median([result.solve_seconds for result in results]))


def report(kinds: dict[str, list[Case]], unit: float, peer_legs: int) -> None:
    """Print the table. `unit` is P in seconds; pykep gets the first `peer_legs` of each kind."""
    print(f"{'kind':16}    solved   mean ms   median   mean/P    pykep   median")
    for kind, cases in kinds.items():
        won, mean, median = ours(cases)
        line = f"{kind:16}{f'{won}/{len(cases)}':>10}{1e3 * mean:10.3f}{1e3 * median:9.3f}"
        line += f"{mean / unit:9.3f}"
        few, leg = cases[:peer_legs], cases[0][0]
        if few and not (leg.vinf_depart_km_s or leg.vinf_arrive_km_s):
            tries = [
                peer(few, schedule)
                for schedule in ([DIRECT] if kind == "hop" else [DIRECT, SCHEDULE])
            ]
            won, median = max(tries, key=lambda each: (each[0], -each[1]))
            line += f"{f'{won}/{len(few)}':>9}{1e3 * median:9.1f}"
        print(line, flush=True)
