"""Models that are fitted to the whole hierarchy, but whose work the engine can share among its workers."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from itertools import starmap
from typing import Any, Protocol, TypeVar

import numpy as np

from hts.models.base import Fit, Model
from hts.models.history import History

Result = TypeVar("Result")


class Spread(Protocol):
    """Like `itertools.starmap`. Arguments are read only a little ahead of the results, so a generator saves memory."""

    def __call__(self, task: Callable[..., Result], arguments: Iterable[tuple[Any, ...]], /) -> Iterator[Result]: ...


class SpreadModel(Model):
    """Its simulator is `Coherent`."""

    block_size = None

    def fit(self, history: History) -> Fit:
        return self.fit_spread(history, starmap)

    @abstractmethod
    def fit_spread(self, history: History, spread: Spread) -> Fit: ...


def runs_of(rows: np.ndarray, most: int) -> list[np.ndarray]:
    """`rows` in blocks of about equal size, which depend on no number of workers."""
    return np.array_split(rows, -(-len(rows) // most)) if len(rows) else []


def interleaved(rows: np.ndarray, most: int) -> list[np.ndarray]:
    """As `runs_of`, but dealt out like cards, so that each block is a fair sample of `rows`."""
    blocks = -(-len(rows) // most)
    return [rows[first::blocks] for first in range(blocks)]
