"""The same tasks on a Dask cluster. Workers get their data through the scheduler, never from disk."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from typing import Any

from hts.errors import InputError
from hts.execution.build import build
from hts.execution.executor import single_threaded
from hts.execution.memory import Room, available_bytes
from hts.questions import quoted

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30
_POLL_SECONDS = 1
_FETCH_SECONDS = 10
_SAME_BUILD = "Install the same hts, and the same libraries, on every machine."


@contextmanager
def connect(address: str, patience: float) -> Iterator["ClusterExecutor"]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
            "or leave out --scheduler to use this machine."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=min(_WORKER_SECONDS, patience))
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start some with `dask worker {quoted(address)}`."
            ) from None
        for worker, theirs in client.run(build, on_error="return").items():
            _require_build(build(), theirs, f"The worker {worker}")
        yield ClusterExecutor(client, patience)


class ClusterExecutor:
    is_cluster = True

    def __init__(self, client: Any, patience: float) -> None:
        self.client, self.patience = client, patience
        self._keys: list[str] = []
        self._turn, self._threads, self._counted = count(), [""], -float("inf")

    @property
    def workers(self) -> int:
        return len(self._places())

    def rooms(self) -> list[Room]:
        return [each for each in self.client.run(_room, on_error="ignore").values() if isinstance(each, Room)]

    def share(self, value: Any) -> Any:
        # Scattered data would die with its worker; a task's result is made again.
        return self.submit(_unpack, _Parcel(value))

    def submit(self, task: Callable[..., Any], *arguments: Any, holds_gil: bool = False) -> Any:
        # Every task reads the same data, so Dask alone would start them all where that data first lands.
        places = self._places()
        where = {"workers": [places[next(self._turn) % len(places)]], "allow_other_workers": True}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self.client.submit(_run, _Parcel(build()), task, *arguments, pure=False, **where)
        self._keys.append(future.key)
        return future

    def results(self, futures: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        from distributed import wait

        waiting, alone_since, fetching = dict(enumerate(futures)), None, _FETCH_SECONDS
        while waiting:
            try:
                with self.client.as_current():
                    wait(list(waiting.values()), timeout=_POLL_SECONDS, return_when="FIRST_COMPLETED")
            except TimeoutError:
                self.client.run_on_scheduler(_release_stranded, self._keys)
                alone_since = self._still_alone(alone_since)
                continue
            alone_since = None
            for index in [index for index, future in waiting.items() if future.done()]:
                # A result is lost, and made again, if its worker dies before it is fetched.
                try:
                    result = waiting[index].result(timeout=fetching)
                except TimeoutError:
                    fetching *= 2
                else:
                    del waiting[index]
                    yield index, result

    def _still_alone(self, since: float | None) -> float | None:
        """Since when there has been no worker, or None. It gives up once that is too long."""
        if self.client.nthreads():
            return None
        if since is None:
            logging.getLogger("hts").warning(
                "Warning: the cluster has lost its last worker. Waiting %g s for one to join (--worker-wait).",
                self.patience,
            )
            return time.monotonic()
        if time.monotonic() - since > self.patience:
            raise ConnectionError(
                f"The cluster has had no worker for {self.patience:g} s. Start some, and run the same command again: "
                "a backtest keeps its finished folds."
            )
        return since

    def _places(self) -> list[str]:
        """A worker's address for each of its threads, counted afresh so that late ones are used."""
        if time.monotonic() - self._counted > _POLL_SECONDS:
            threads = [address for address, threads in self.client.nthreads().items() for _ in range(threads)]
            self._threads, self._counted = threads or self._threads, time.monotonic()
        return self._threads


class _Parcel:
    """Keeps Dask from searching a large argument for futures."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _unpack(parcel: _Parcel) -> Any:
    return parcel.value


def _run(clients_build: _Parcel, task: Callable[..., Any], *arguments: Any) -> Any:
    _require_build(clients_build.value, build(), "A worker that joined late")
    return single_threaded(task, *arguments)


def _room(dask_worker: Any) -> Room:
    limit = dask_worker.memory_manager.memory_limit or float("inf")
    return Room(dask_worker.address, dask_worker.state.nthreads, min(limit, available_bytes()))


def _release_stranded(keys: list[str], dask_scheduler: Any) -> None:
    """Once a cluster has been empty, Dask keeps a task waiting for its preferred worker, though others have joined."""
    stranded = [task for key in keys if (task := dask_scheduler.tasks.get(key)) and task.state == "no-worker"]
    if stranded and dask_scheduler.running:
        dask_scheduler.transitions({task.key: "processing" for task in stranded}, "hts-worker-joined")


def _require_build(ours: dict[str, str], theirs: dict[str, str] | Exception, worker: str) -> None:
    if isinstance(theirs, Exception):
        raise InputError(f"{worker} cannot run this build of hts ({type(theirs).__name__}). {_SAME_BUILD}")
    if differences := [
        f"{name} {theirs.get(name)}, not {own}" for name, own in ours.items() if theirs.get(name) != own
    ]:
        raise InputError(f"{worker} has another build of hts: {'; '.join(differences)}. {_SAME_BUILD}")
