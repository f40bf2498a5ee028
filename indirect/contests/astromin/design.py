"""The best voyage of each mission: search a grid, refine, and add mid-course impulses."""

import functools
from collections.abc import Callable

from indirect.astro.catalog import Catalog
from indirect.contests.astromin.grid import sky_of
from indirect.contests.astromin.return_search import sample_returns
from indirect.contests.astromin.tour_search import tours
from indirect.contests.astromin.voyage import Voyage, better, refined, with_midcourses

_RETURNS, _TOURS_A_BEAM, _FINALISTS = 150, 6, 5
Progress = Callable[[int, int], None]


def best_sample_return(catalog: Catalog, return_km_s: float, progress: Progress) -> Voyage | None:
    """The return that brings most kilograms a year."""
    return _best(_all_refined(sample_returns(sky_of([*catalog]), return_km_s, _RETURNS), progress))


def best_tours(catalog: Catalog, progress: Progress) -> list[Voyage]:
    """The quickest tour of each number of asteroids that has one."""
    voyages = _all_refined(tours(sky_of([*catalog]), _TOURS_A_BEAM), progress)
    lengths = sorted({len(voyage.bodies) for voyage in voyages})
    found = (_best([each for each in voyages if len(each.bodies) == length]) for length in lengths)
    return [voyage for voyage in found if voyage]


def _all_refined(voyages: list[Voyage], progress: Progress) -> list[Voyage]:
    done = []
    for voyage in voyages:
        done.append(refined(voyage))
        progress(len(done), len(voyages))
    return done


def _best(voyages: list[Voyage]) -> Voyage | None:
    distinct = {round(voyage.score, 4): voyage for voyage in voyages if voyage.is_feasible}
    finalists = [distinct[score] for score in sorted(distinct, reverse=True)[:_FINALISTS]]
    return functools.reduce(better, map(with_midcourses, finalists)) if finalists else None
