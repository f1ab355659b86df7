"""Tasks on this machine's cores."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from threading import Lock
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from hts.execution.allocator import spare_the_collector, with_stack_room
from hts.execution.executor import single_threaded
from hts.execution.memory import Room

VALUES_FOR_PROCESSES = 10**7
"""Part of every fold or part is Python, so with more values of history than this a process repays its start."""


class LocalExecutor:
    """Threads, which share memory; a task that holds the GIL is passed on to a process, if another has it here.

    With one worker, tasks run at once in the caller's thread.
    """

    is_cluster = False

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._threads = ThreadPoolExecutor(workers) if workers > 1 else None
        self._processes: ProcessPoolExecutor | None = None
        self._gil = Lock()

    def rooms(self) -> list[Room]:
        return []

    def share(self, value: Any) -> Any:
        return value

    def submit(self, task: Callable[..., Any], *arguments: Any, holds_gil: bool = False) -> Future[Any]:
        if self._threads is None:
            done: Future[Any] = Future()
            done.set_result(task(*map(_resolved, arguments)))
            return done
        if holds_gil and self._processes is None:
            # Idle processes leave by themselves, so a killed run leaves none behind for long.
            self._processes = ProcessPoolExecutor(self.workers - 1, timeout=20, initializer=spare_the_collector)
        processes = self._processes if holds_gil else None

        # Tasks start in the order of submission, so waiting here for an earlier one cannot deadlock.
        @with_stack_room
        def run() -> Any:
            values = list(map(_resolved, arguments))
            if processes is None:
                return task(*values)
            if not self._gil.acquire(blocking=False):
                return processes.submit(single_threaded, task, *values).result()
            try:
                return task(*values)
            finally:
                self._gil.release()

        return self._threads.submit(run)

    def results(self, futures: Sequence[Future[Any]]) -> Iterator[tuple[int, Any]]:
        index = {future: at for at, future in enumerate(futures)}
        return ((index[future], future.result()) for future in as_completed(futures))

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown(wait=False, cancel_futures=True)
        if self._processes:
            self._processes.shutdown(kill_workers=True)


def _resolved(argument: Any) -> Any:
    if isinstance(argument, list):
        return [_resolved(item) for item in argument]
    return argument.result() if isinstance(argument, Future) else argument
