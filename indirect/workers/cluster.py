"""Tasks on a Dask cluster. Whatever goes wrong there is reported, and never waited out."""

import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any

from distributed import Client, KilledWorker

from indirect.errors import InputError
from indirect.workers.same_code import OtherCodeError, checked_call

_ANSWER_SECONDS = 10  # trades a quick report of a dead machine against patience with a busy one
_EMPTY_SECONDS = 15  # for workers that are starting, or starting again
_POLL_SECONDS = 1.0  # how soon a lost scheduler, or a new worker, is noticed
_FEWEST_THREADS = 2  # to plan for, since workers may yet join


@contextmanager
def connected(address: str) -> Iterator["Cluster"]:
    """The cluster of the scheduler at `address`, once its code has been checked."""
    try:
        client = Client(address, timeout=_ANSWER_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "start it with 'dask scheduler', and give an address such as tcp://host:8786"
        raise InputError(f"no Dask scheduler answers at {address}", remedy) from error
    with client:
        cluster = Cluster(client, address)
        cluster.check_code()
        yield cluster


class Cluster:
    """A scheduler and its workers, which may come and go."""

    def __init__(self, client: Client, address: str) -> None:
        self._client, self._address = client, address
        self.threads = max(self._count_threads(), _FEWEST_THREADS)

    def check_code(self) -> None:
        """Refuse a scheduler or worker with other code. Each task checks too, for latecomers."""
        probe, limit = checked_call(bool, None), {"callback_timeout": _ANSWER_SECONDS}
        try:
            self._client.run_on_scheduler(pickle.loads, probe, **limit)
            answers = self._client.run(pickle.loads, probe, on_error="return", **limit)
        except (ImportError, OtherCodeError) as error:
            raise _mismatch(f"the Dask scheduler at {self._address}", error) from error
        except OSError as error:
            cause = f"a worker or the scheduler of the Dask cluster at {self._address} is silent"
            raise InputError(cause, "look at their logs, and restart it") from error
        for worker, answer in answers.items():
            if isinstance(answer, ImportError | OtherCodeError):
                raise _mismatch(f"the Dask worker at {worker}", answer) from answer

    def run(self, function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
        """Yield results as they come. A task that is lost raises `BrokenExecutor`."""
        executor, waiting = self._client.get_executor(pure=False), iter(tasks)
        running: set[Future[bytes]] = set()
        try:
            while True:
                for task in islice(waiting, max(self._await_threads() + 1 - len(running), 0)):
                    running.add(executor.submit(pickle.loads, checked_call(function, task)))
                if not running:
                    return
                done, running = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
                yield from map(self._result, done)
        finally:
            for future in running:
                future.cancel()

    def _result(self, future: Future[bytes]) -> Any:
        try:
            return pickle.loads(future.result())
        except (KilledWorker, CancelledError) as death:
            raise BrokenExecutor from death
        except (ImportError, OtherCodeError) as error:
            raise _mismatch(f"a worker of the Dask cluster at {self._address}", error) from error
        except OSError as error:  # which must not pass for trouble with this machine's disk
            cause = f"a task failed on the Dask cluster at {self._address} with {error!r}"
            raise InputError(cause, "look at the workers' logs") from error

    def _await_threads(self) -> int:
        deadline = time.monotonic() + _EMPTY_SECONDS
        while not (threads := self._count_threads()):
            if time.monotonic() > deadline:
                remedy = f"start some with 'dask worker {self._address}', then run it again"
                raise InputError(f"the Dask cluster at {self._address} has no workers", remedy)
            time.sleep(_POLL_SECONDS)
        return threads

    def _count_threads(self) -> int:
        try:
            if self._client.status != "running":
                raise ConnectionError
            return sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
        except OSError as error:
            cause = f"the Dask scheduler at {self._address} has stopped answering"
            remedy = "restart it, then run it again; finished results are kept"
            raise InputError(cause, remedy) from error


def _mismatch(machine: str, error: Exception) -> InputError:
    if isinstance(error, OtherCodeError):
        fault = str(error)
    elif str(getattr(error, "name", "")).startswith("indirect."):
        fault = "has another version of indirect"
    else:
        fault = f"cannot import indirect ({error})"
    remedy = "install this same version on the scheduler and on every worker, and restart them"
    return InputError(f"{machine} {fault}", remedy)
