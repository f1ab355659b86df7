"""The same tasks on a Dask cluster. Workers get their data through the scheduler, never from disk."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

from hts.errors import InputError
from hts.execution.executor import single_threaded

_CONNECT_SECONDS = 5
_WORKER_SECONDS = 30


@contextmanager
def connect(address: str) -> Iterator["ClusterExecutor"]:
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
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address} has no workers. Start some with `dask worker {address}`."
            ) from None
        yield ClusterExecutor(client)


class ClusterExecutor:
    def __init__(self, client: Any) -> None:
        self.client = client
        threads = [address for address, count in client.nthreads().items() for _ in range(count)]
        self.workers = len(threads)
        # Every task reads the same data, so Dask alone would start them all where that data first lands.
        self._turns = cycle(threads)

    def share(self, value: Any) -> Any:
        # Scattered data would die with its worker; a task's result is made again.
        return self.submit(_unpack, _Parcel(value))

    def submit(self, task: Callable[..., Any], *arguments: Any, holds_gil: bool = False) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(
                single_threaded, task, *arguments, pure=False, workers=[next(self._turns)], allow_other_workers=True
            )

    def completed(self, futures: Sequence[Any]) -> Iterator[Any]:
        from distributed import as_completed

        return iter(as_completed(futures, loop=self.client.loop))


class _Parcel:
    """Keeps Dask from searching a large argument for futures."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _unpack(parcel: _Parcel) -> Any:
    return parcel.value
