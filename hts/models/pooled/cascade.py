"""The order in which levels are fitted: each explains only what the coarser ones have left."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hts.numerics.features import grouping
from hts.numerics.rows import scale_by_group
from hts.structure import Hierarchy, Level

_RAKINGS = 3
_MOST_GIVE = 5


@dataclass(frozen=True, eq=False)
class Tier:
    summing: sparse.csr_array
    """(series, bottom)"""
    group: np.ndarray
    """(bottom,) the series that holds each bottom series."""
    parents: list[sparse.csr_array]
    """(parents, series) for each level just above this one, the finest first. The total has none."""

    @property
    def size(self) -> int:
        return self.summing.shape[0]

    @property
    def is_total(self) -> bool:
        return not self.parents

    @property
    def is_bottom(self) -> bool:
        """Whether its series are the bottom ones, in their order."""
        return np.array_equal(self.group, np.arange(self.size))

    @cached_property
    def parent_of(self) -> list[np.ndarray]:
        """(series,) for each level of `parents`."""
        return [parents.tocsc().indices for parents in self.parents]

    def parts_of(self, row: int) -> np.ndarray:
        """The bottom series of one series."""
        return self.summing.indices[self.summing.indptr[row] : self.summing.indptr[row + 1]]

    def alone(self, rows: np.ndarray) -> "Tier":
        """These series with no parents, and then one that holds all the rest."""
        place = np.full(self.size, len(rows))
        place[rows] = np.arange(len(rows))
        return Tier(grouping(place[self.group], len(rows) + 1), place[self.group], [])

    def shares(self, bottom_sizes: np.ndarray, which: int = 0) -> np.ndarray:
        """Each series' share of a parent; 0 where it has no such parent."""
        sizes = self.summing @ bottom_sizes
        if which >= len(self.parents):
            return np.zeros(self.size)
        return sizes / np.maximum((self.parents[which] @ sizes)[self.parent_of[which]], 1e-300)

    def given_parents(self, expected: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """(series, ...) `expected`, scaled in place so that siblings' add up to their parent's count."""
        if not self.is_total:
            found, usual = self.parents[0] @ counts, self.parents[0] @ expected
            found /= np.maximum(usual, 1e-30, out=usual)
            scale_by_group(expected, self.parent_of[0], found)
        return expected

    def keeping_parents(self, growth: np.ndarray, before: np.ndarray, give: np.ndarray) -> np.ndarray:
        """(series, time) `growth`, raked so that it leaves every parent's sum of `before` as it is.

        Each series moves in proportion to its (series, 1) `give`.
        """
        for parents, parent in list(zip(self.parents, self.parent_of, strict=True)) * _RAKINGS:
            after = np.maximum(before * growth, 1e-300)
            reached = parents @ after
            shortfall = np.log(np.maximum(parents @ before, 1e-300) / reached)
            relative_give = give * (reached / (parents @ (give * after)))[parent]
            growth = growth * np.exp(shortfall[parent] * np.minimum(relative_give, _MOST_GIVE))
        return growth


def cascade(hierarchy: Hierarchy) -> list[Tier]:
    """The levels from coarse to fine, leaving out any that splits nothing further."""
    levels, tiers = sorted(hierarchy.levels, key=lambda level: level.size), []
    for level in levels:
        above = [
            each
            for each in reversed(levels)
            if set(each.columns) < set(level.columns) and len(each.columns) == len(level.columns) - 1
        ]
        if not above or above[0].size < level.size:
            tiers.append(Tier(hierarchy.summing[level.rows], level.group, [_links(each, level) for each in above]))
    return tiers


def _links(above: Level, level: Level) -> sparse.csr_array:
    parent = np.zeros(level.size, int)
    parent[level.group] = above.group
    return grouping(parent)
