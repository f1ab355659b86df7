"""Runs of bottom series that are simulated apart, and in step, when no worker has room for them all.

A series that reaches into several blocks is shared. Each of them works out its part of any sum, and the parts are
exchanged. They are added in double precision, so that where the blocks were cut changes no path.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from scipy import sparse

from hts.models.base import Shocks
from hts.numerics.features import grouping

Exchange = Callable[[np.ndarray], np.ndarray]
"""Takes this block's part of a sum, and gives the whole. Every block makes the same calls, in the same order."""


def alone(part: np.ndarray) -> np.ndarray:
    """The exchange of a block that holds everything."""
    return part


@runtime_checkable
class Divisible(Protocol):
    """A simulator of bottom series."""

    def __call__(self, shocks: Shocks, exchange: Exchange = alone) -> Iterator[np.ndarray]: ...

    def split(self, edges: np.ndarray) -> Iterator["Divisible"]:
        """One for each block. `edges` holds each one's first bottom series, and then their number."""


@dataclass(frozen=True, eq=False)
class Holding:
    """Which of some series a block holds any part of."""

    rows: np.ndarray
    first: np.ndarray
    """(rows,) whether no earlier block holds any of it."""
    slot: np.ndarray
    """(rows,) its place among the shared series, or -1."""
    shared: int
    """How many series are shared, by any blocks."""
    among: int
    """How many series there are."""

    @classmethod
    def whole(cls, series: int) -> "Holding":
        return cls(np.arange(series), np.ones(series, bool), np.full(series, -1), 0, series)

    def place_of(self, series: np.ndarray) -> np.ndarray:
        """Where these, which must be held, stand among `rows`."""
        return np.searchsorted(self.rows, series)

    def complete(self, sums: np.ndarray, exchange: Exchange) -> np.ndarray:
        """(..., rows, paths) sums over this block, with the other blocks' parts added in place."""
        if self.shared:
            rows = np.flatnonzero(self.slot >= 0)
            part = np.zeros((*sums.shape[:-2], self.shared, sums.shape[-1]))
            part[..., self.slot[rows], :] = sums[..., rows, :]
            sums[..., rows, :] = exchange(part)[..., self.slot[rows], :]
        return sums


def holdings(summing: sparse.csr_array, edges: np.ndarray) -> list[Holding]:
    """For each block, of the series that (series, bottom) `summing` makes."""
    touches = summing @ grouping(np.repeat(np.arange(len(edges) - 1), np.diff(edges))).T
    touches.sort_indices()
    is_shared, by_block = np.diff(touches.indptr) > 1, touches.tocsc()
    slot, shared = np.where(is_shared, np.cumsum(is_shared) - 1, -1), int(is_shared.sum())
    return [
        Holding(rows, touches.indices[touches.indptr[rows]] == block, slot[rows], shared, len(slot))
        for block, rows in enumerate(np.split(by_block.indices, by_block.indptr[1:-1]))
    ]
