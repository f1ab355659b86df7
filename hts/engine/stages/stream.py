"""What a stage is, and what passes from one to the next."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hts.engine.simulation import Simulation
from hts.execution.progress import Stopwatch
from hts.models.history import History
from hts.reconciliation.sampling import Account


@dataclass(frozen=True, eq=False)
class Task:
    """What is asked of one model's stream. A stage may ask the one before it for something else."""

    simulation: Simulation
    history: History
    silent: np.ndarray
    """The bottom series that have never had any demand, and so are given none."""
    steps: range
    methods: Sequence[str]
    stopwatch: Stopwatch
    failed: set[int]
    """Gathers the series whose paths were not finite."""
    accounts: dict[tuple[str, str], list[Account]]
    """Gathers, by model and method, what the methods that sample say of their draws."""


class Draw(NamedTuple):
    """One period's paths by one method. The array is the receiver's to change, until it asks for the next."""

    step: int
    method: str
    paths: np.ndarray
    coherent: bool
    """Whether `paths` are the bottom series', which imply the rest. Otherwise they are every series'."""
    rng: np.random.Generator
    """For sampling and rounding. Each method's starts alike, so that chance favours none."""


Stream = Callable[[Task], Iterator[Draw]]
Stage = Callable[[Stream, Task], Iterator[Draw]]


def silent_series(history: History) -> np.ndarray:
    return np.flatnonzero(~history.values[history.hierarchy.bottom.rows].any(axis=1))
