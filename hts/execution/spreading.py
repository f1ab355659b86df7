"""Run one function on many blocks, from a caller that makes them as it goes."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from hts.execution.executor import Executor

Result = TypeVar("Result")
_AHEAD = 3
"""The tasks that are under way for each worker."""


def spread_over(
    executor: Executor, task: Callable[..., Result], arguments: Iterable[tuple[Any, ...]], holds_gil: bool = False
) -> Iterator[Result]:
    """The results in order. A lone block is worked on here, since nothing could be done beside it."""
    waiting = iter(arguments)
    if len(first := list(islice(waiting, 2))) < 2:
        yield from (task(*each) for each in first)
        return
    running: deque[Any] = deque()
    waiting = chain(first, waiting)
    while True:
        room = max(_AHEAD * executor.workers - len(running), 0)
        running.extend(executor.submit(task, *each, holds_gil=holds_gil) for each in islice(waiting, room))
        if not running:
            return
        yield next(executor.results([running.popleft()]))[1]
