import gc
import threading
import time
from functools import partial

import numpy as np
import pytest

from hts.execution.executor import WorkerLostError
from hts.execution.lockstep import in_lockstep
from tests.workers import Workers


def twice(own, exchange):
    whole = exchange(np.array([own]))
    return own, float(exchange(whole * own)[0])


def tasks_for(threads):
    return [partial(twice, own) for own in range(1, threads + 1)]


def test_every_task_gets_each_whole_sum():
    assert in_lockstep(Workers(3), tasks_for) == [(1, 36), (2, 36), (3, 36)]


def test_a_failure_is_raised_and_leaves_no_task_waiting():
    def fails(exchange):
        raise ValueError("no good")

    before = threading.active_count()
    with pytest.raises(ValueError, match="no good"):
        in_lockstep(Workers(3), lambda threads: [*tasks_for(2), fails])
    gc.collect()
    deadline = time.monotonic() + 10
    while threading.active_count() > before and time.monotonic() < deadline:
        time.sleep(0.01)
    assert threading.active_count() <= before


class Dwindling(Workers):
    """Loses a worker at the first turn of so many attempts."""

    def __init__(self, count, losses):
        super().__init__(count)
        self.losses = losses

    def submit(self, task, *arguments, **where):
        if task.__name__ == "resume" and self.losses:
            self.losses, self.workers = self.losses - 1, self.workers - 1
            raise WorkerLostError
        return super().submit(task, *arguments, **where)


def test_the_work_is_divided_again_among_the_workers_that_are_left(caplog):
    assert in_lockstep(Dwindling(4, losses=2), tasks_for) == [(1, 9), (2, 9)]
    assert "a worker died or paused" in caplog.text
    with pytest.raises(ConnectionError, match=r"each of 3 attempts.*lower --paths"):
        in_lockstep(Dwindling(4, losses=3), tasks_for)
