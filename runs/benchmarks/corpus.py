"""Random legs that are known to be feasible, made by flying bang-bang extremals forward.

The propellant of the extremal bounds the optimum from above. It is flown by scipy from equations
written here, so the reference shares no code with the solver.

    python runs/benchmarks/corpus.py legs.csv --seed 1 --count 100
"""

import argparse
import csv
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from indirect import Body
from indirect.contests import units

Range = tuple[float, float]
ISP_S = 4000.0
STATE = ("x{}_km", "y{}_km", "z{}_km", "vx{}_km_s", "vy{}_km_s", "vz{}_km_s")
HEADER = (
    *("name", "mass_kg", "thrust_n", "isp_s", "tof_days"),
    *(name.format(end) for end in "0f" for name in STATE),
    *("vinf_depart_km_s", "vinf_arrive_km_s", "reference_propellant_kg"),
)


@dataclass(frozen=True)
class Kind:
    """How one kind of leg is drawn."""

    days: Range
    duty: Range  # the share of the flight spent thrusting
    a_au: Range = (2.2, 3.2)
    end_au: Range = (1.0, 5.0)
    mass_kg: Range = (800, 2700)
    thrust_n: float = 0.6
    vinf_km_s: float = 0.0
    backward: bool = False  # fly from the arrival, so that the excess velocity is there


KINDS = {
    "hop": Kind((60, 400), (0.05, 0.95)),
    "tight": Kind((60, 300), (0.95, 0.999)),
    "launch": Kind((440, 680), (0.3, 0.95), (1, 1), (2.2, 3.7), (2400, 3000), vinf_km_s=6),
    "return": Kind((390, 600), (0.15, 0.9), (1, 1), (2.2, 3.3), (1000, 1300), 0.6, 6, True),
    "long": Kind((700, 1800), (0.03, 0.3)),
    "spiral": Kind((900, 2200), (0.3, 0.97), (1, 1), (0.5, 3.3), (1500, 1500), 0.1),
}


def field(force: float, speed: float) -> Callable[[float, np.ndarray], np.ndarray]:
    """The rates of position, velocity, mass and their costates under a constant force."""

    def rates(_: float, z: np.ndarray) -> np.ndarray:
        r, v, m, lam_r, lam_v = z[:3], z[3:6], z[6], z[7:10], z[10:13]
        radius, primer = np.linalg.norm(r), np.linalg.norm(lam_v)
        push = -r / radius**3 - force / m * lam_v / primer
        tide = lam_v / radius**3 - 3 * (lam_v @ r) * r / radius**5
        return np.concatenate([v, push, [-force / speed], tide, -lam_r, [-force * primer / m**2]])

    return rates


def fly(point: np.ndarray, time: float, thrust: float, speed: float) -> tuple[np.ndarray, float]:
    """Fly state, mass and costates under bang-bang control. Gives the end and least radius."""

    def switching(_: float, z: np.ndarray) -> float:
        return 1 - z[13] - speed * np.linalg.norm(z[10:13]) / z[6]

    now, nearest, burning = 0.0, np.inf, switching(0, point) < 0
    switching.terminal = True
    while now != time and point[6] > 0.3 and nearest > 0.35:
        switching.direction = 1 if burning else -1
        options = {"rtol": 1e-12, "atol": 1e-12, "events": switching, "max_step": 0.25}
        arc = solve_ivp(field(thrust * burning, speed), (now, time), point, "DOP853", **options)
        now, point, burning = arc.t[-1], arc.y[:, -1], not burning
        nearest = min(nearest, np.linalg.norm(arc.y[:3], axis=0).min())
    return point, nearest if now == time else 0.0


def draw(kind: Kind, rng: np.random.Generator) -> list[float] | None:
    """One row without its name, or None if this draw is not of the kind."""
    days, mass_kg, a_au = (rng.uniform(*span) for span in (kind.days, kind.mass_kg, kind.a_au))
    e, i_deg = (0.017, 0.0) if a_au == 1 else rng.uniform(0, [0.2, 8])
    given = Body(1, "", 6e4, a_au, e, i_deg, *rng.uniform(0, 360, 3)).state(6e4) / units.STATE
    thrust, speed = kind.thrust_n / mass_kg / units.ACCELERATION_M_S2, ISP_S / units.ISP_S
    time, sense = days / units.TIME_DAYS, -1 if kind.backward else 1
    r, v = given[:3], given[3:]
    if kind.duty[1] < 0.5:  # a coast whose primer vector just crosses the threshold
        lam_r, lam_v = rng.normal(size=(2, 3)) * [[0.1], [1]]
    elif a_au == 1:  # near the costates that raise or lower the orbit
        sign = rng.choice([-1, 1]) if kind.vinf_km_s == 0 else -sense
        lam_r, lam_v = sign * np.array([r, v]) + rng.normal(0, 0.12, (2, 3))
    else:
        lam_v = rng.normal(size=3)
        lam_r = (1 + rng.normal(0, 0.4)) * 2 * lam_v / time + rng.normal(0, 1 / time, 3)
    scale = (
        np.exp(rng.uniform(-0.2, 3 if kind.duty[0] > 0.9 else 0.7)) / speed / np.linalg.norm(lam_v)
    )
    if kind.duty[1] < 0.5:
        coast = solve_ivp(
            field(0, speed), (0, time), [*given, 1, *lam_r, *lam_v, 0], rtol=1e-4, max_step=0.5
        )
        scale = rng.uniform(1.0, 1.3) / speed / np.linalg.norm(coast.y[10:13], axis=0).max()
    excess = -sense * kind.vinf_km_s / units.SPEED_KM_S * lam_v / np.linalg.norm(lam_v)
    start = np.concatenate([r, v + excess, [1], scale * lam_r, scale * lam_v, [0]])
    end, nearest = fly(start, sense * time, thrust, speed)
    spent = abs(end[6] - 1)
    duty, end_au = spent / (thrust / speed * time), np.linalg.norm(end[:3])
    energy, momentum = end[3:6] @ end[3:6] - 2 / end_au, np.cross(end[:3], end[3:6])
    bound = 1 + energy * (momentum @ momentum) < 0.75**2  # the eccentricity, squared
    within = kind.duty[0] < duty < kind.duty[1] and kind.end_au[0] < end_au < kind.end_au[1]
    if not (within and bound and nearest > 0.35):
        return None
    states = np.concatenate([given * units.STATE, end[:6] * units.STATE][::sense])
    first_kg = mass_kg * (end[6] if kind.backward else 1)
    return [
        first_kg,
        kind.thrust_n,
        ISP_S,
        days,
        *states,
        *[kind.vinf_km_s, 0][::sense],
        spent * mass_kg,
    ]


def rows(seed: int, count: int) -> Iterator[list[object]]:
    """`count` rows of each kind."""
    for index, (name, kind) in enumerate(KINDS.items()):
        rng, made = np.random.default_rng([seed, index]), 0
        while made < count:
            if row := draw(kind, rng):
                made += 1
                yield [f"{name}-{made}", *map(float, row)]


def write_corpus(path: Path, seed: int, count: int) -> None:
    """Write a table that `indirect legs` reads."""
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows([HEADER, *rows(seed, count)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("table", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=100, help="legs of each kind")
    options = parser.parse_args()
    write_corpus(options.table, options.seed, options.count)
