"""Fly a leg from its departure state with the thrust that the file gives.

The thrust is smooth only between samples, so the integrator has to restart every day, and one
`solve_ivp` call a day would take seconds a ship. The parareal method (Lions, Maday and Turinici)
lets one call fly all the days side by side:

1. A cheap fixed-step march guesses the state at the start of every piece.
2. `solve_ivp` flies every piece from its guess, which shows the error of each cheap step.
3. The march is repeated with those errors taken out, and step 2 too until nothing moves.

At convergence each piece starts where `solve_ivp` ended the one before. The march decides only
how soon that is, and one pass is nearly always enough.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from indirect.arrays import Floats
from indirect.astro.constants import AU_KM, DAY_S, MU_SUN_KM3_S2
from indirect.contests.gtoc12.constants import EXHAUST_SPEED_M_S
from indirect.contests.gtoc12.solution import LegRecord, State
from indirect.contests.gtoc12.verifier.pieces import Pieces, cut_into_pieces

# Rows of a state array, which has one column a piece.
_POSITION, _VELOCITY, _MOTION, _MASS = slice(0, 3), slice(3, 6), slice(0, 6), 6

_KM_PER_M = 1e-3
# Far inside the rules' tolerances, even when summed over thousands of pieces.
_RELATIVE_TOLERANCE = 1e-13
_MASS_TOLERANCE_KG = 1e-9
_STATE_TOLERANCES = np.array([*[1e-5] * 3, *[1e-11] * 3, _MASS_TOLERANCE_KG])[:, None]

# A step's error hardly depends on where it starts: a pass that moves the path by this much
# leaves an error of metres.
_SETTLED_KM = 100.0
_MAX_PASSES = 20

# Past these the equations near a singularity, and a rule is already broken by a wide margin.
_ABANDON_DISTANCE_KM = 0.25 * AU_KM
_ABANDON_MASS_KG = 50.0


@dataclass(frozen=True, eq=False)
class Replay:
    """Where a leg ends, or None if it had to be abandoned, and the extremes on the way."""

    end: State | None
    final_mass_kg: float
    closest_sun_km: float
    closest_sun_mjd: float


def replay_leg(leg: LegRecord) -> Replay:
    """Integrate a leg whose epochs are in order."""
    departure = leg.departure
    pieces = cut_into_pieces(leg)
    masses_kg = _masses_kg(pieces, departure.mass_kg)
    final_mass_kg = float(masses_kg[-1])
    start = np.concatenate([departure.position_km, departure.velocity_km_s])
    start_distance_km = float(np.linalg.norm(departure.position_km))
    abandoned = Replay(None, final_mass_kg, start_distance_km, departure.epoch_mjd)
    if final_mass_kg < _ABANDON_MASS_KG or start_distance_km < _ABANDON_DISTANCE_KM:
        return abandoned

    epochs_mjd = np.append(pieces.starts_mjd, leg.end_mjd)
    steps = _march_steps(pieces, masses_kg)
    corrections = np.zeros((len(start), len(steps)))
    path = _march(start, steps, corrections)
    for _ in range(_MAX_PASSES):
        distances_km = np.linalg.norm(path[_POSITION], axis=0)
        if distances_km.min() < _ABANDON_DISTANCE_KM:
            dive = np.argmax(distances_km < _ABANDON_DISTANCE_KM)
            return Replay(None, final_mass_kg, float(distances_km[dive]), float(epochs_mjd[dive]))
        states = np.vstack([path, masses_kg])
        corrections += _fly(pieces, states[:, :-1])[_MOTION] - path[:, 1:]
        previous, path = path, _march(start, steps, corrections)
        if np.abs(path - previous)[_POSITION].max() < _SETTLED_KM:
            end = State(leg.end_mjd, path[_POSITION, -1], path[_VELOCITY, -1], final_mass_kg)
            closest = _closest_to_sun(pieces, np.vstack([path, masses_kg]), epochs_mjd)
            return Replay(end, final_mass_kg, *closest)
    return abandoned


def _integrate(
    rates: Callable[[float, Floats], Floats], start: Floats, atol: Floats | float
) -> Floats:
    """Integrate an array of any shape over the fraction of a piece, from 0 to 1."""
    solution = solve_ivp(
        lambda fraction, flat: rates(fraction, flat.reshape(start.shape)).ravel(),
        (0.0, 1.0),
        start.ravel(),
        method="DOP853",
        first_step=1.0,
        rtol=_RELATIVE_TOLERANCE,
        atol=np.broadcast_to(atol, start.shape).ravel(),
    )
    if not solution.success:
        raise ArithmeticError(f"the replay failed: {solution.message}")
    return np.reshape(solution.y[:, -1], start.shape)


def _mass_rate_kg_s(thrust_n: Floats) -> Floats:
    return np.asarray(-np.linalg.norm(thrust_n, axis=0) / EXHAUST_SPEED_M_S)


def _masses_kg(pieces: Pieces, start_kg: float) -> Floats:
    """Return the mass at every boundary. It does not depend on the path."""
    changes_kg = _integrate(
        lambda fraction, _: pieces.durations_s * _mass_rate_kg_s(pieces.thrust_n(fraction)),
        np.zeros_like(pieces.durations_s),
        _MASS_TOLERANCE_KG,
    )
    return start_kg + np.append(0.0, np.cumsum(changes_kg))


def _fly(pieces: Pieces, starts: Floats) -> Floats:
    """Return the state at the end of each piece, given the state at its start."""

    def rates(fraction: float, states: Floats) -> Floats:
        position_km, thrust_n = states[_POSITION], pieces.thrust_n(fraction)
        gravity = -MU_SUN_KM3_S2 * position_km / np.linalg.norm(position_km, axis=0) ** 3
        acceleration = gravity + _KM_PER_M * thrust_n / states[_MASS]
        per_second = np.vstack([states[_VELOCITY], acceleration, _mass_rate_kg_s(thrust_n)])
        return pieces.durations_s * per_second

    return _integrate(rates, starts, _STATE_TOLERANCES)


_Vector = list[float]
_Step = tuple[float, _Vector, _Vector, _Vector]


def _march_steps(pieces: Pieces, masses_kg: Floats) -> list[_Step]:
    """Return each piece's duration and thrust acceleration at its start, middle and end."""
    start, middle, end = (
        (_KM_PER_M * pieces.thrust_n(f) / (masses_kg[:-1] + f * np.diff(masses_kg))).T.tolist()
        for f in (0.0, 0.5, 1.0)
    )
    return list(zip(pieces.durations_s.tolist(), start, middle, end, strict=True))


def _acceleration(x: float, y: float, z: float, push: _Vector) -> tuple[float, float, float]:
    pull = -MU_SUN_KM3_S2 * (x * x + y * y + z * z) ** -1.5
    push_x, push_y, push_z = push
    return pull * x + push_x, pull * y + push_y, pull * z + push_z


def _march(start: Floats, steps: list[_Step], corrections: Floats) -> Floats:
    """Return the motion at every boundary, by one corrected Runge-Kutta-Nystrom step a piece.

    This is the one sequential loop. Plain floats make it ten times as fast as small arrays.
    """
    x, y, z, vx, vy, vz = start.tolist()
    path = [(x, y, z, vx, vy, vz)]
    for (h, *pushes), correction in zip(steps, corrections.T.tolist(), strict=True):
        push_start, push_middle, push_end = pushes
        dx, dy, dz, dvx, dvy, dvz = correction
        ax, ay, az = _acceleration(x, y, z, push_start)
        bx, by, bz = _acceleration(
            x + h * (vx / 2 + h * ax / 8),
            y + h * (vy / 2 + h * ay / 8),
            z + h * (vz / 2 + h * az / 8),
            push_middle,
        )
        cx, cy, cz = _acceleration(
            x + h * (vx + h * bx / 2),
            y + h * (vy + h * by / 2),
            z + h * (vz + h * bz / 2),
            push_end,
        )
        x += h * (vx + h * (ax + 2 * bx) / 6) + dx
        y += h * (vy + h * (ay + 2 * by) / 6) + dy
        z += h * (vz + h * (az + 2 * bz) / 6) + dz
        vx += h * (ax + 4 * bx + cx) / 6 + dvx
        vy += h * (ay + 4 * by + cy) / 6 + dvy
        vz += h * (az + 4 * bz + cz) / 6 + dvz
        path.append((x, y, z, vx, vy, vz))
    return np.array(path).T


def _closest_to_sun(pieces: Pieces, states: Floats, epochs_mjd: Floats) -> tuple[float, float]:
    """Return the least distance in km and its epoch: at a boundary, or at a perihelion between."""
    positions_km = states[_POSITION]
    outward = np.sum(positions_km * states[_VELOCITY], axis=0)
    turning = np.flatnonzero((outward[:-1] < 0.0) & (outward[1:] > 0.0))
    if turning.size:
        # r.v is nearly linear over a day, and the distance is stationary at its zero.
        fractions = outward[turning] / (outward[turning] - outward[turning + 1])
        descents = pieces.beginnings(turning, fractions)
        positions_km = np.hstack([positions_km, _fly(descents, states[:, turning])[_POSITION]])
        epochs_mjd = np.append(epochs_mjd, descents.starts_mjd + descents.durations_s / DAY_S)
    distances_km = np.linalg.norm(positions_km, axis=0)
    closest = np.argmin(distances_km)
    return float(distances_km[closest]), float(epochs_mjd[closest])
