"""Campaigns: throughput on two workers, memory with many sequences, and the scan's estimate."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import indirect
from indirect.contests import units
from indirect.legs.estimate import estimate_leg, low_thrust_delta_v

SHIP = Path(__file__).parents[1] / "ships/antipodes_711kg.seq"


def variants(count: int) -> Iterator[indirect.Sequence]:
    """Different sequences that all fly."""
    (ship,) = indirect.read_sequence(SHIP).ships
    for n in range(count):
        yield indirect.Sequence(((*ship[:-1], replace(ship[-1], mjd=ship[-1].mjd - 1e-5 * n)),))


def seconds(count: int, jobs: int) -> float:
    """Wall time of a campaign with free epochs."""
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        indirect.run_campaign(variants(count), out, free_epochs=True, jobs=jobs)
        return time.perf_counter() - began


def peak_megabytes(count: int) -> float:
    """Peak memory of a fresh process that flies a campaign at fixed epochs."""
    done = subprocess.run([sys.executable, __file__, str(count)], capture_output=True, check=True)
    return json.loads(done.stdout)


def estimate_errors(hops: list[indirect.Leg]) -> np.ndarray:
    """For each hop, the relative error in velocity change of our estimate and of Lambert's."""
    errors = []
    for leg, exact in zip(hops, indirect.solve_legs(hops), strict=True):
        if exact.final_mass_kg is None:
            continue
        duration, ends = (
            leg.tof_days / units.TIME_DAYS,
            np.array([leg.departure, leg.arrival]) / units.STATE,
        )
        impulsive, needed = estimate_leg(*ends, duration, 0.0, 0.0)
        available = 2 * leg.thrust_n / units.ACCELERATION_M_S2 / (leg.mass_kg + exact.final_mass_kg)
        ours = low_thrust_delta_v(impulsive, needed, available, duration)
        true = leg.isp_s / units.ISP_S * np.log(leg.mass_kg / exact.final_mass_kg)
        errors.append((ours / true - 1, impulsive / true - 1))
    return np.array(errors)


def report(hops: list[indirect.Leg]) -> None:
    """Print the three measurements."""
    print("\nError of a hop's velocity change, 5th, 50th and 95th percentile:")
    for name, errors in zip(("estimate", "Lambert"), estimate_errors(hops).T, strict=True):
        print(f"  {name:10}", *(f"{x:+7.1%}" for x in np.percentile(errors, [5, 50, 95])))
    for jobs in (1, 2):
        seconds(20, jobs)  # starts the workers and loads the kernels
    print(f"Two workers over one: {seconds(200, 1) / seconds(200, 2):.2f} times the throughput")
    few, many = peak_megabytes(1000), peak_megabytes(10_000)
    print(f"Peak memory: {few:.0f} MB for 1,000 sequences, {many / few:.3f} times that for 10,000")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        indirect.run_campaign(variants(int(sys.argv[1])), scratch)
    # Unlike getrusage, this does not inherit the peak of the parent process.
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    print(int(status["VmHWM"].split()[0]) / 1024)
