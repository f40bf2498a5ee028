"""Try every sample return on the grid."""

import math

import numpy as np

from costates.jit import compiled
from indirect.arrays import Floats
from indirect.contests import units
from indirect.contests.astromin import constants, grid
from indirect.contests.astromin.constants import EARTH
from indirect.contests.astromin.grid import HOME, LAUNCHES, STEP_DAYS, StateTable, leg_cost
from indirect.contests.astromin.trajectory import BUDGET_KM_S, Trajectory, sample_kg

# In steps, by trial. A longer leg seldom pays, as the score is divided by the time.
_LONGEST_LEG = 100
_SEASON = 12  # launches this close are taken to refine to the same optimum


@compiled
def _porkchop(
    origin: Floats, target: Floats, departures: int, free_leaving: float, free_reaching: float
) -> Floats:
    """The cost (km/s) by step of departure and by steps of flight."""
    costs = np.full((departures, _LONGEST_LEG + 1), math.inf)
    for start in range(departures):
        for steps in range(1, min(_LONGEST_LEG + 1, len(target) - start)):
            first, last = origin[start], target[start + steps]
            costs[start, steps] = leg_cost(first, last, steps, free_leaving, free_reaching)
    return costs


def sample_returns(table: StateTable, return_km_s: float, count: int) -> list[Trajectory]:
    """The best returns on the grid: each asteroid's best, in each season of launch."""
    found, earth = [], table.states[HOME]
    for body, states in zip(table.bodies[:HOME], table.states, strict=False):
        out = _porkchop(earth, states, LAUNCHES, grid.LAUNCH_SPEED, 0.0)
        if not out.min() < BUDGET_KM_S:
            continue
        back = _porkchop(states, earth, len(states), 0.0, return_km_s / units.SPEED_KM_S)
        scores, steps = _best_returns(np.minimum(out, BUDGET_KM_S), sample_kg(0.0, back))
        for season in np.array_split(np.arange(LAUNCHES), LAUNCHES // _SEASON):
            launch = season[scores[season].argmax()]
            if scores[launch] > 0:
                schedule = STEP_DAYS * np.append(launch + grid.OPENS_MJD / STEP_DAYS, steps[launch])
                trajectory = Trajectory((EARTH, body, EARTH), schedule, (None, None), return_km_s)
                found.append((scores[launch], trajectory))
    return [trajectory for _, trajectory in sorted(found, key=lambda each: -each[0])[:count]]


@compiled
def _best_returns(out: Floats, richest_kg: Floats) -> tuple[Floats, np.ndarray]:
    """For each launch, the best score, with its steps out, at the asteroid and back.

    `richest_kg` is what each way back could carry after a free way out.
    """
    scores, steps = np.zeros(len(out)), np.zeros((len(out), 3), np.int64)
    dry_kg = constants.DRY_MASS_KG
    best_back = np.array([row.max() for row in richest_kg])
    most_kg = best_back.max()
    for launch, going in np.ndindex(out.shape):
        ratio = math.exp(-out[launch, going] / constants.EXHAUST_SPEED_KM_S)
        share = (constants.LAUNCH_MASS_KG * ratio - dry_kg) / constants.PROPELLANT_KG
        for stay in range(grid.STAY, grid.FLIGHT_STEPS - going - _LONGEST_LEG):
            needed_kg, start = scores[launch] * (going + stay), launch + going + stay
            if share * (most_kg + dry_kg) - dry_kg <= needed_kg:
                break
            if share * (best_back[start] + dry_kg) - dry_kg > needed_kg:
                for coming in range(1, richest_kg.shape[1]):
                    cargo_kg = share * (richest_kg[start, coming] + dry_kg) - dry_kg
                    score = cargo_kg / (going + stay + coming)
                    if score > scores[launch]:
                        scores[launch], steps[launch] = score, (going, stay, coming)
    return scores, steps
