"""The best trajectory of each mission: search a grid, refine, and add mid-course impulses."""

import functools
from collections.abc import Callable

from indirect.astro.catalog import Catalog
from indirect.contests.astromin.close_passes import close_passes
from indirect.contests.astromin.grid import tabulate
from indirect.contests.astromin.return_search import sample_returns
from indirect.contests.astromin.tour_search import tours
from indirect.contests.astromin.trajectory import Trajectory, better, refined, with_midcourses

# How many go on to each dearer stage. They trade time for the odds of missing the best; by trial.
_RETURNS, _TOURS_PER_BEAM, _FINALISTS = 150, 6, 5
_SCORE_DIGITS = 4  # two whose scores agree this far have reached the same optimum

Progress = Callable[[int, int], None]


def best_sample_return(
    catalog: Catalog, return_km_s: float, progress: Progress
) -> Trajectory | None:
    """The return that brings most kilograms a year."""
    rough = sample_returns(tabulate(catalog), return_km_s, _RETURNS)
    return _best(_all_refined(rough, progress))


def best_tours(catalog: Catalog, progress: Progress) -> list[Trajectory]:
    """The quickest tour of each number of asteroids that has one."""
    table = tabulate(catalog)
    every = _all_refined(
        [*close_passes(table, _TOURS_PER_BEAM), *tours(table, _TOURS_PER_BEAM)], progress
    )
    lengths = sorted({len(each.bodies) for each in every})
    found = (_best([each for each in every if len(each.bodies) == length]) for length in lengths)
    return [trajectory for trajectory in found if trajectory]


def _all_refined(trajectories: list[Trajectory], progress: Progress) -> list[Trajectory]:
    done = []
    for trajectory in trajectories:
        done.append(refined(trajectory))
        progress(len(done), len(trajectories))
    return done


def _best(trajectories: list[Trajectory]) -> Trajectory | None:
    distinct = {round(each.score, _SCORE_DIGITS): each for each in trajectories if each.is_feasible}
    finalists = [distinct[score] for score in sorted(distinct, reverse=True)[:_FINALISTS]]
    return functools.reduce(better, map(with_midcourses, finalists)) if finalists else None
