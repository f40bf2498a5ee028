"""Small solutions flown step by step, with none of the verifier's numerics.

Asteroids are invented wherever a ship asks for one, on the ship's own orbit. A ship that leaves
Earth at Earth's speed has Earth's period, and so meets it again every year without thrust.
"""

import math
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import BarycentricInterpolator
from scipy.optimize import fsolve
from scipy.spatial.transform import Rotation

from indirect.astro.constants import AU_KM, DAY_S, MU_SUN_KM3_S2
from indirect.contests.gtoc12.constants import (
    EARTH,
    EXHAUST_SPEED_M_S,
    MARS,
    PLANETS,
    START_MJD,
    VENUS,
)
from indirect.contests.gtoc12.solution import BurnArc, Event, ShipRecord, State, daily_epochs_mjd
from indirect.contests.gtoc12.solution_file import format_solution, with_idle_arcs
from indirect.missions.sequence import LAUNCH

LAUNCH_MJD = 64400.0
YEAR = math.tau * math.sqrt((PLANETS[EARTH].a_au * AU_KM) ** 3 / MU_SUN_KM3_S2) / DAY_S

# Launch epoch, days of flight and a guess of the excess velocity.
_TRANSFERS = {MARS: (64508.0, 200.0, (3.2, -0.1, 0.5)), VENUS: (64808.0, 150.0, (0.4, 3.9, 0.2))}


def unit(vector):
    return vector / np.linalg.norm(vector)


def propagate(state, days, thrust_n=lambda day: np.zeros(3)):
    """Return position, velocity and mass, as one array, after `days`."""

    def rates(day, state):
        position, velocity, (mass,) = np.split(state, [3, 6])
        thrust = thrust_n(day)
        size = np.linalg.norm(thrust)
        if size > 0.6:
            thrust, size = thrust * 0.6 / size, 0.6
        gravity = -MU_SUN_KM3_S2 * position / np.linalg.norm(position) ** 3
        return DAY_S * np.r_[velocity, gravity + thrust / mass / 1e3, -size / EXHAUST_SPEED_M_S]

    return solve_ivp(rates, (0.0, days), state, "DOP853", rtol=1e-13, atol=1e-12).y[:, -1]


def orbit_of(state, epoch_mjd):
    """Return a (AU), e, i, node, periapsis and the mean anomaly at `START_MJD` (deg)."""
    r, v = state[:3], state[3:6]
    normal = unit(np.cross(r, v))
    node = np.cross([0.0, 0.0, 1.0], normal)
    apse = np.cross(v, np.cross(r, v)) / MU_SUN_KM3_S2 - unit(r)
    a, e = 1 / (2 / np.linalg.norm(r) - v @ v / MU_SUN_KM3_S2), np.linalg.norm(apse)
    anomaly = math.atan2(r @ v / math.sqrt(MU_SUN_KM3_S2 * a), 1 - np.linalg.norm(r) / a)
    elapsed = math.sqrt(MU_SUN_KM3_S2 / a**3) * (epoch_mjd - START_MJD) * DAY_S
    angles = [
        math.atan2(np.linalg.norm(node), normal[2]),
        math.atan2(node[1], node[0]),
        math.atan2(np.cross(node, apse) @ normal, node @ apse),
        anomaly - e * math.sin(anomaly) - elapsed,
    ]
    return [a / AU_KM, e, *np.degrees(angles) % 360]


class Flight:
    """A ship under construction. Days count from its launch; every method returns the ship."""

    finish = staticmethod(lambda ship: ship)

    def __init__(self, excess_km_s, mass_kg=1000.0, launch_mjd=LAUNCH_MJD):
        self.launch_mjd = self.epoch_mjd = launch_mjd
        self.state = np.r_[PLANETS[EARTH].state(launch_mjd), mass_kg]
        self.timeline, self.orbits = [], {}
        self._event(LAUNCH, np.asarray(excess_km_s), 0.0)

    @classmethod
    def resonant(cls, excess_speed_km_s=4.0, mass_kg=1000.0, launch_mjd=LAUNCH_MJD):
        position, velocity = np.split(PLANETS[EARTH].state(launch_mjd), 2)
        axis = unit(np.cross(velocity, np.cross(position, velocity)))
        angle = 2 * math.asin(excess_speed_km_s / 2 / np.linalg.norm(velocity))
        excess = Rotation.from_rotvec(angle * axis).apply(velocity) - velocity
        return cls(excess, mass_kg, launch_mjd)

    @classmethod
    def past(cls, planet, **flyby):
        """Coast from Earth to a flyby of Venus or Mars."""
        launch_mjd, days, guess = _TRANSFERS[planet]
        target = PLANETS[planet].state(launch_mjd + days)[:3]

        def miss(excess):
            return propagate(cls(excess, launch_mjd=launch_mjd).state, days)[:3] - target

        return cls(fsolve(miss, guess), launch_mjd=launch_mjd).flyby(planet, days, **flyby)

    def coast(self, day):
        self.state = propagate(self.state, self.launch_mjd + day - self.epoch_mjd)
        self.epoch_mjd = self.launch_mjd + day
        return self

    def burn(self, start_day, end_day, thrust_n):
        """Thrust with one vector throughout, or with one for each sample."""
        self.coast(start_day)
        epochs = daily_epochs_mjd(self.epoch_mjd, self.launch_mjd + end_day)
        samples = np.broadcast_to(thrust_n, (len(epochs), 3))
        for step, days in enumerate(np.trim_zeros(np.diff(epochs))):
            first = max(0, min(step - 1, len(epochs) - 4))
            near = slice(first, first + 4)
            cubic = BarycentricInterpolator(epochs[near] - epochs[step], samples[near])
            self.state = propagate(self.state, days, cubic)
        self.epoch_mjd = epochs[-1]
        self.timeline.append(BurnArc(epochs, samples))
        return self

    def visit(self, asteroid, day, gain_kg=-40.0):
        self.coast(day)
        self.orbits.setdefault(asteroid, orbit_of(self.state, self.epoch_mjd))
        return self._event(asteroid, np.zeros(3), gain_kg)

    def flyby(self, planet, day, gain_kg=0.0, turn=0.0, speedup_km_s=0.0):
        """Turn the excess velocity by the fraction `turn` of the most that is allowed."""
        self.coast(day)
        body = PLANETS[planet]
        inbound = self.state[3:6] - body.state(self.epoch_mjd)[3:]
        pull = body.mu_km3_s2 / body.min_periapsis_km
        angle = turn * 2 * math.asin(pull / (inbound @ inbound + pull))
        rotation = Rotation.from_rotvec(angle * unit(np.cross(inbound, [1.0, 0.0, 0.0])))
        outbound = rotation.apply(inbound + speedup_km_s * unit(inbound))
        return self._event(planet, outbound - inbound, gain_kg)

    def _event(self, body, kick_km_s, gain_kg):
        before, self.state = self.state, self.state + np.r_[0.0, 0.0, 0.0, kick_km_s, gain_kg]
        states = (State(self.epoch_mjd, s[:3], s[3:6], s[6]) for s in (before, self.state))
        self.timeline.append(Event(body, *states))
        return self


@dataclass
class Draft:
    """The lines of a solution file, open to tampering, and the orbits of its asteroids."""

    lines: list[str]
    orbits: dict[int, list[float]] = field(default_factory=dict)

    COLUMNS = ("ship", "event", "epoch", "x", "y", "z", "vx", "vy", "vz", "mass")

    @classmethod
    def of(cls, *flights):
        text = format_solution(
            flight.finish(ShipRecord(tuple(flight.timeline))) for flight in flights
        )
        orbits = {key: orbit for flight in flights for key, orbit in flight.orbits.items()}
        return cls(text.split("\n"), orbits)

    def set(self, line, column, text):
        fields = self.lines[line - 1].split()
        fields[self.COLUMNS.index(column)] = text
        self.lines[line - 1] = " ".join(fields)
        return self

    def shift(self, column, amount, *lines):
        for line in lines:
            value = float(self.lines[line - 1].split()[self.COLUMNS.index(column)])
            self.set(line, column, repr(value + amount))
        return self

    def delete(self, *lines):
        self.lines = [text for line, text in enumerate(self.lines, 1) if line not in lines]
        return self

    def write(self, folder: Path) -> tuple[Path, Path]:
        """Return the paths of the solution and of its catalogue."""
        solution, catalog = folder / "Result.txt", folder / "asteroids.txt"
        solution.write_text("\n".join(self.lines))
        orbits = {999: [3.0, 0.1, 1.0, 10.0, 20.0, 30.0], **self.orbits}  # never empty
        rows = (" ".join(map(str, [key, START_MJD, *orbit])) for key, orbit in orbits.items())
        catalog.write_text("\n".join(rows) + "\n")
        return solution, catalog


def miner(mass_kg=1000.0, collected_kg=10.0, excess_speed_km_s=4.0):
    """Launch on lines 1-2, leave a miner on 3-4 and collect on 5-6; Earth is at 2 * YEAR."""
    flight = Flight.resonant(excess_speed_km_s, mass_kg)
    return flight.visit(1, 10.0).visit(1, 410.0, collected_kg)


def round_trip(mass_kg=1000.0):
    """`miner`, unloading on lines 7-8."""
    return miner(mass_kg).flyby(EARTH, 2 * YEAR, -10.0)


def burner(thrust_n=(0.1, 0.2, 0.3), mass_kg=1000.0):
    """An arc on lines 3-10 whose samples are lines 4-9, then a rendezvous on 11-12."""
    return Flight.resonant(mass_kg=mass_kg).burn(5.0, 9.5, thrust_n).visit(1, 100.0)


def diver(mass_kg):
    """Brake for 70 days, on lines 3-75. Perihelion is 0.3 AU for a mass near 787 kg."""
    backwards = -unit(PLANETS[EARTH].state(LAUNCH_MJD)[3:])
    flight = Flight(5.9 * backwards, mass_kg).burn(0.0, 70.0, 0.599 * backwards)
    flight.finish = with_idle_arcs  # the organisers' program would crash after so long an arc
    return flight
