"""Run a function over many tasks: here, in joblib's workers, or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from indirect.errors import InputError

Item = TypeVar("Item")
_RESTARTS = 3
_CONNECT_SECONDS = 10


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


@dataclass(frozen=True)
class Crew:
    """Workers that may die. Tasks carry all that they need, so no disk is shared."""

    count: int
    jobs: int
    deaths: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)

    def finish(
        self,
        function: Callable[[Any], Item],
        tasks: list[Any],
        is_late: Callable[[], bool] = lambda: False,
    ) -> Iterator[tuple[int, Item]]:
        """Yield each task's index and result as it comes. None starts once `is_late`."""
        import joblib

        left, restarts = dict(enumerate(tasks)), 0
        while True:
            # A tuple is never scattered, and so is not lost with the worker that held it.
            calls = (
                joblib.delayed(_numbered)(function, each)
                for each in [*left.items()]
                if not is_late()
            )
            parallel = joblib.Parallel(
                self.jobs,
                batch_size=1,
                pre_dispatch=self.count + 1,
                return_as="generator_unordered",
            )
            try:
                for index, result in parallel(calls):
                    del left[index]
                    restarts = 0
                    yield index, result
            except self.deaths as death:
                if (restarts := restarts + 1) > _RESTARTS:
                    remedy = "check their memory, then run it again; finished results are kept"
                    raise InputError("the workers keep dying", remedy) from death
                logging.getLogger("indirect").warning("A worker died. Its tasks start again.")
            else:
                return


def _numbered(function: Callable[[Any], Item], task: tuple[int, Any]) -> tuple[int, Item]:
    return task[0], function(task[1])


@contextmanager
def crew(jobs: int, scheduler: str | None) -> Iterator[Crew]:
    """Local processes or, given its scheduler's address, every worker of a Dask cluster."""
    count = worker_count(jobs)
    if scheduler is None:
        yield Crew(count, count)
        return
    import joblib

    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("a scheduler needs Dask", "install indirect with its dask extra") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        remedy = "start it with 'dask scheduler', and give an address such as tcp://host:8786"
        raise InputError(f"no Dask scheduler answers at {scheduler}", remedy) from error
    with client, joblib.parallel_config(backend="dask"):
        threads = max(2, sum(client.nthreads().values()))
        yield Crew(threads, -1, (CancelledError, KilledWorker))
