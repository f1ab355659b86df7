"""The order in which levels are fitted: each explains only what the coarser ones have left."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hts.structure import Hierarchy


@dataclass(frozen=True, eq=False)
class Tier:
    summing: sparse.csr_array
    """(series, bottom)"""
    group: np.ndarray
    """(bottom,) the series that holds each bottom series."""
    parent: np.ndarray | None
    """(series,) each one's parent in the finest level that contains this one; None for the total."""

    @property
    def size(self) -> int:
        return self.summing.shape[0]

    def over_siblings(self, values: np.ndarray) -> np.ndarray:
        """For each series, the sum of (series, ...) `values` over the children of its parent."""
        return self.siblings.T @ (self.siblings @ values)

    @property
    def siblings(self) -> sparse.csr_array:
        """(parents, series)"""
        assert self.parent is not None
        return sparse.csr_array((np.ones(self.size, np.float32), (self.parent, np.arange(self.size))))

    def shares(self, bottom_sizes: np.ndarray) -> np.ndarray:
        """Each series' share of its parent; 0 for the total, which is conditioned on nothing."""
        sizes = self.summing @ bottom_sizes
        return np.zeros(1) if self.parent is None else sizes / np.maximum(self.over_siblings(sizes), 1e-300)


def cascade(hierarchy: Hierarchy) -> list[Tier]:
    """The levels from coarse to fine, leaving out any that splits nothing further."""
    levels = sorted(hierarchy.levels, key=lambda level: level.size)
    tiers = [Tier(hierarchy.summing[levels[0].rows], levels[0].group, None)]
    for index, level in enumerate(levels[1:], start=1):
        above = next(each for each in reversed(levels[:index]) if set(each.columns) < set(level.columns))
        if above.size < level.size:
            parent = np.zeros(level.size, int)
            parent[level.group] = above.group
            tiers.append(Tier(hierarchy.summing[level.rows], level.group, parent))
    return tiers
