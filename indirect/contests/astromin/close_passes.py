"""The quickest way to one asteroid is to step across as it passes the Earth.

That takes hours, so a grid of flights cannot see it.
"""

import numpy as np

from indirect.contests import units
from indirect.contests.astromin import constants, grid
from indirect.contests.astromin.trajectory import BUDGET_KM_S, SHORTEST_LEG_DAYS, Trajectory


def close_passes(table: grid.StateTable, count: int) -> list[Trajectory]:
    """Tours of one asteroid, at the passes that straight lines put within the least time."""
    states = table.states[:, : grid.LAUNCHES]
    places, motions = np.split(states[: grid.HOME] - states[grid.HOME], 2, axis=-1)
    speeds = np.linalg.norm(motions, axis=-1)
    until = -np.sum(places * motions, axis=-1) / speeds**2
    misses = np.linalg.norm(places + until[..., None] * motions, axis=-1)
    # The fastest crossing that leaves enough to match the asteroid's own speed.
    whole = (BUDGET_KM_S + constants.MAX_EXCESS_SPEED_KM_S) / units.SPEED_KM_S
    crossing = (whole**2 - speeds**2) / (2 * whole)
    is_nearest = (np.abs(until) <= grid.STEP / 2) & (crossing > 0)
    days = np.where(is_nearest, misses / crossing * units.TIME_DAYS, np.inf)
    quickest = zip(*np.unravel_index(np.argsort(days, axis=None)[:count], days.shape), strict=True)
    found = []
    for body, step in (each for each in quickest if days[each] < grid.STEP_DAYS):
        flight = max(days[body, step], SHORTEST_LEG_DAYS)
        passing_mjd = grid.OPENS_MJD + step * grid.STEP_DAYS + until[body, step] * units.TIME_DAYS
        launch_mjd = np.clip(passing_mjd - flight, *constants.LAUNCH_WINDOW_MJD)
        found.append(
            Trajectory(
                (constants.EARTH, table.bodies[body]), np.array([launch_mjd, flight]), (None,)
            )
        )
    return found
