"""The order in which levels are fitted: each explains only what the coarser ones have left."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hts.numerics.features import grouping
from hts.numerics.rows import scale_by_group
from hts.structure import Hierarchy, Level

_MOST_GIVE, _LEAST_KEPT = 3, 0.5
"""No series gives way over three times as far as its parent must, or by more than half, unless all do."""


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

    @cached_property
    def parent_of(self) -> list[np.ndarray]:
        """(series,) for each level of `parents`."""
        return [parents.tocsc().indices for parents in self.parents]

    def parts_of(self, row: int) -> np.ndarray:
        """The bottom series of one series."""
        return self.summing.indices[self.summing.indptr[row] : self.summing.indptr[row + 1]]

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

    def share_out(self, rate: np.ndarray, growth: np.ndarray, give: np.ndarray) -> None:
        """Multiply the (bottom, time) `rate` by (series, time) `growth`, raked to keep each parent's sum at each time.

        Siblings make up the difference in proportion to their sizes times their (series, 1) `give`, within limits.
        `growth` is overwritten.
        """
        if not self.is_total:
            before = self.summing @ rate
            own = np.multiply(growth, before, out=growth)
            for parents, parent in zip(self.parents[::-1], self.parent_of[::-1], strict=True):
                wanted, reached = parents @ before, parents @ own
                move = (reached / np.maximum(parents.multiply(give.T) @ own, 1e-30))[parent]
                np.minimum(np.multiply(move, give, out=move), _MOST_GIVE, out=move)
                scale_by_group(move, parent, wanted / np.maximum(reached, 1e-30) - 1)
                own *= np.maximum(np.add(move, 1, out=move), _LEAST_KEPT, out=move)
                scale_by_group(own, parent, wanted / np.maximum(parents @ own, 1e-30))
            growth /= np.maximum(before, 1e-30, out=before)
        scale_by_group(rate, self.group, growth)


def share_down(rate: np.ndarray, steps: Iterable[tuple[Tier, np.ndarray, np.ndarray]]) -> None:
    """Change the (bottom, time) `rate` by each tier's growth and give in turn, as in `Tier.share_out`.

    A tier also moves those that it crosses, as when a growing cause is commoner in one region. Their own growth
    has allowed for that already, so at the end each is brought back to its own sums, the coarsest last.
    """
    sums = []
    for tier, growth, give in steps:
        tier.share_out(rate, growth, give)
        del growth
        if tier.size < len(rate):
            sums.append((tier, tier.summing @ rate))
    for tier, wanted in reversed(sums):
        scale_by_group(rate, tier.group, wanted / np.maximum(tier.summing @ rate, 1e-30))


def cascade(hierarchy: Hierarchy) -> list[Tier]:
    """The levels from coarse to fine, leaving out any that splits nothing further."""
    levels, tiers = sorted(hierarchy.levels, key=lambda level: level.size), []
    for level in levels:
        above = hierarchy.just_above(level)
        if not above or above[0].size < level.size:
            tiers.append(Tier(hierarchy.summing[level.rows], level.group, [_links(each, level) for each in above]))
    return tiers


def _links(above: Level, level: Level) -> sparse.csr_array:
    parent = np.zeros(level.size, int)
    parent[level.group] = above.group
    return grouping(parent)
