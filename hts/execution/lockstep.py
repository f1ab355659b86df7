"""Tasks that stay on their workers, and pause now and then to add up an array with one another."""

import logging
import weakref
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from queue import SimpleQueue
from threading import Thread
from typing import Any, NamedTuple, TypeVar

import numpy as np

from hts.execution.executor import Executor, WorkerLostError, gather
from hts.execution.progress import no_progress

Result = TypeVar("Result")
Task = Callable[[Callable[[np.ndarray], np.ndarray]], Result]
"""It is given a function that takes its part of a sum, waits for the other tasks' parts, and gives the whole."""
_ATTEMPTS = 3


def in_lockstep(executor: Executor, tasks_for: Callable[[int], Iterable[Task[Result]]]) -> list[Result]:
    """`tasks_for` divides the work for that many threads. If a worker is lost, it is divided again and begun afresh."""
    for attempt in range(_ATTEMPTS):
        if attempt:
            logging.getLogger("hts").warning("Warning: a worker died or paused. The paths are being drawn again.")
        # This waits for a worker if there is none.
        gather(executor, [executor.submit(int)], "", no_progress)
        places = [room.address for room in executor.rooms() for _ in range(room.threads)]
        if not places:
            continue
        try:
            tasks = zip(tasks_for(len(places)), places, strict=False)
            return _to_the_end(executor, [(executor.submit(_Paused, task, on=place), place) for task, place in tasks])
        except WorkerLostError:
            continue
    raise ConnectionError(
        f"A worker died or paused in each of {_ATTEMPTS} attempts to draw the paths. If its log shows that it ran "
        "short of memory, add workers or lower --paths."
    )


def _to_the_end(executor: Executor, paused: Sequence[tuple[Any, str]]) -> list[Any]:
    whole = None
    for turn in count():
        resumed = [executor.submit(_Paused.resume, each, turn, whole, on=place) for each, place in paused]
        parts = gather(executor, resumed, "", no_progress)
        if isinstance(parts[0], _Finished):
            break
        whole = np.sum(parts, axis=0)
    return [each.result for each in parts]


class _Finished(NamedTuple):
    result: Any


class _Paused:
    """A task on a thread of its own, which runs only while `resume` waits for it, and ends if this is dropped."""

    def __init__(self, task: Task[Any]) -> None:
        self.turn = 0
        self.wholes: SimpleQueue[Any] = SimpleQueue()
        self.parts: SimpleQueue[Any] = SimpleQueue()
        self.thread = Thread(target=_work, args=(task, self.wholes, self.parts), daemon=True)
        weakref.finalize(self, self.wholes.put, None)

    def resume(self, turn: int, whole: np.ndarray | None) -> np.ndarray | _Finished:
        # A worker that came back at the same address has begun again.
        if turn != self.turn:
            raise WorkerLostError
        self.turn += 1
        if turn:
            self.wholes.put(whole)
        else:
            self.thread.start()
        if isinstance(part := self.parts.get(), Exception):
            raise part
        return part


def _work(task: Task[Any], wholes: SimpleQueue[Any], parts: SimpleQueue[Any]) -> None:
    def exchange(part: np.ndarray) -> np.ndarray:
        parts.put(part)
        if (whole := wholes.get()) is None:
            raise WorkerLostError
        return whole

    try:
        parts.put(_Finished(task(exchange)))
    except Exception as error:
        parts.put(error)
