"""Where tasks run. A task's arguments may be earlier tasks' futures, or lists of them."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from typing import Any, Protocol

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor
from threadpoolctl import threadpool_limits

from hts.options.forecasting import RunOptions
from hts.pipeline.run import Progress


class Executor(Protocol):
    @property
    def workers(self) -> int: ...

    def share(self, value: Any) -> Any:
        """A stand-in for a large argument of many tasks, so that it travels once."""

    def submit(self, task: Callable[..., Any], *arguments: Any, holds_gil: bool = False) -> Any: ...

    def completed(self, futures: Sequence[Any]) -> Iterator[Any]:
        """The futures, as they finish."""


@contextmanager
def open_executor(options: RunOptions) -> Iterator[Executor]:
    """Tasks are the only parallelism: numerical libraries get one thread each.

    That avoids oversubscription, and keeps results the same on any number of cores.
    """
    with threadpool_limits(1):
        if options.scheduler is not None:
            from hts.pipeline.cluster import connect

            with connect(options.scheduler) as cluster:
                yield cluster
        else:
            local = LocalExecutor(min(options.jobs or cpu_count(), cpu_count()))
            try:
                yield local
            finally:
                local.close()


def gather(executor: Executor, futures: Sequence[Any], stage: str, progress: Progress) -> list[Any]:
    """The results, in the order given."""
    progress(stage, 0, len(futures))
    for done, future in enumerate(executor.completed(futures), start=1):
        future.result()
        progress(stage, done, len(futures))
    return [future.result() for future in futures]


def single_threaded(task: Callable[..., Any], *arguments: Any) -> Any:
    """Run a task in a worker process, whose libraries have thread pools of their own."""
    threadpool_limits(1)
    return task(*arguments)


class LocalExecutor:
    """Threads, which share memory; a task that holds the GIL is passed on to a process.

    With one worker, tasks run at once in the caller's thread.
    """

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._threads = ThreadPoolExecutor(workers) if workers > 1 else None
        self._processes: ProcessPoolExecutor | None = None

    def share(self, value: Any) -> Any:
        return value

    def submit(self, task: Callable[..., Any], *arguments: Any, holds_gil: bool = False) -> Future[Any]:
        if self._threads is None:
            done: Future[Any] = Future()
            done.set_result(task(*map(_resolved, arguments)))
            return done
        if holds_gil and self._processes is None:
            # Idle processes leave by themselves, so a killed run leaves none behind for long.
            self._processes = ProcessPoolExecutor(self.workers, timeout=20)
        processes = self._processes if holds_gil else None

        # Tasks start in the order of submission, so waiting here for an earlier one cannot deadlock.
        def run() -> Any:
            values = map(_resolved, arguments)
            return processes.submit(single_threaded, task, *values).result() if processes else task(*values)

        return self._threads.submit(run)

    def completed(self, futures: Sequence[Future[Any]]) -> Iterator[Future[Any]]:
        return as_completed(futures)

    def close(self) -> None:
        if self._threads:
            self._threads.shutdown(wait=False, cancel_futures=True)
        if self._processes:
            self._processes.shutdown(kill_workers=True)


def _resolved(argument: Any) -> Any:
    if isinstance(argument, list):
        return [_resolved(item) for item in argument]
    return argument.result() if isinstance(argument, Future) else argument
