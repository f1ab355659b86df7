"""How a run reports on itself while it works."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the tasks done and the tasks in all."""


def no_progress(stage: str, done: int, total: int) -> None:
    """The `Progress` of a run that nobody watches."""


class Stopwatch:
    """Seconds spent in each stage, summed over workers."""

    def __init__(self, *earlier: dict[str, float]) -> None:
        self.seconds: dict[str, float] = {}
        for seconds in earlier:
            self.add(seconds)

    @contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.add({stage: time.perf_counter() - start})

    def add(self, seconds: dict[str, float]) -> None:
        self.seconds = self.seconds | {stage: self.seconds.get(stage, 0) + each for stage, each in seconds.items()}
