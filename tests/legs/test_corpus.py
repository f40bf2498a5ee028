"""Success rates on tables of legs that are known to be feasible."""

import csv
import subprocess
import sys
from collections import Counter

from indirect import solve_legs


def failures(table):
    with table.open() as stream:
        references = [float(row["reference_propellant_kg"]) for row in csv.DictReader(stream)]
    return Counter(
        result.name.partition("-")[0]
        for result, reference in zip(solve_legs(table), references, strict=True)
        if result.status != "ok"
        or result.propellant_kg > reference + 1e-3
        or result.trajectory.evidence.switching_violation > 1e-6
    )


def test_the_reference_corpus(shared):
    assert failures(shared / "data/legs/corpus.csv") <= Counter(long=2, spiral=5)


def test_fresh_random_legs(runs, tmp_path):
    script, table = runs / "benchmarks/corpus.py", tmp_path / "legs.csv"
    subprocess.run([sys.executable, script, table, "--seed=7", "--count=6"], check=True)
    assert not failures(table)
