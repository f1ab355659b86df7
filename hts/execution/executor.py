"""Where tasks run. A task's arguments may be earlier tasks' futures, or lists of them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from hts.execution.allocator import keep_freed_memory
from hts.execution.memory import Room
from hts.execution.progress import Progress

_SPARE_MEGABYTES = 128
"""The freed memory that a worker may keep, which counts toward its limit."""


class Executor(Protocol):
    @property
    def workers(self) -> int: ...

    @property
    def is_cluster(self) -> bool: ...

    def rooms(self) -> list[Room]:
        """The workers that have memory of their own."""

    def share(self, value: Any) -> Any:
        """A stand-in for a large argument of many tasks, so that it travels once."""

    def submit(self, task: Callable[..., Any], *arguments: Any, holds_gil: bool = False) -> Any: ...

    def results(self, futures: Sequence[Any]) -> Iterator[tuple[int, Any]]:
        """Each future's position and result, as they finish."""


def gather(executor: Executor, futures: Sequence[Any], stage: str, progress: Progress) -> list[Any]:
    """The results, in the order given."""
    progress(stage, 0, len(futures))
    results = {}
    for index, result in executor.results(futures):
        results[index] = result
        progress(stage, len(results), len(futures))
    return [results[index] for index in range(len(futures))]


def single_threaded(task: Callable[..., Any], *arguments: Any) -> Any:
    """Run a task in a worker process, whose libraries have thread pools of their own."""
    keep_freed_memory(_SPARE_MEGABYTES)
    threadpool_limits(1)
    return task(*arguments)
