"""Run a function over many tasks, here or in joblib's workers."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from indirect.errors import InputError

Item = TypeVar("Item")


def batched(items: Iterable[Item], size: int) -> Iterator[list[Item]]:
    """Consecutive lists of `size` items; the last may be shorter."""
    iterator = iter(items)
    while batch := list(islice(iterator, size)):
        yield batch


def worker_count(jobs: int) -> int:
    """The number of processes that `jobs` asks for; -1 is one for each core."""
    import joblib

    if jobs == 0 or jobs < -1:
        raise InputError(f"jobs is {jobs}", "give a number of processes, or -1 for every core")
    return int(joblib.effective_n_jobs(jobs))


def map_in_order(
    function: Callable[[Any], Item], tasks: Iterable[Any], jobs: int
) -> Iterator[Item]:
    """Yield `function(task)` for each task in order, holding only a few at a time."""
    if jobs == 1:
        yield from map(function, tasks)
        return
    import joblib

    workers = worker_count(jobs)
    with joblib.Parallel(workers, batch_size=1, return_as="generator") as parallel:
        # In waves, because joblib would run ahead of a slow consumer without limit.
        for wave in batched(tasks, 16 * workers):
            yield from parallel(joblib.delayed(function)(task) for task in wave)
