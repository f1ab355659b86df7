"""Take counting noise out of a level that is steadier than its parts, as when capacity limits it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hts.models.blocks import Exchange, Holding, holdings
from hts.models.pooled.cascade import Tier
from hts.numerics.features import grouping
from hts.numerics.rows import scale_by_group, sum_by_group


@dataclass(frozen=True, eq=False)
class Underdispersion:
    share: np.ndarray
    """(series,) how far each moves toward what is expected of it, given its parent's count."""
    group: np.ndarray
    """(bottom,) the series that holds each."""
    parent: np.ndarray | None
    """(series,) or None for the total."""
    series: Holding
    parents: Holding

    @classmethod
    def of(cls, tier: Tier, share: np.ndarray) -> "Underdispersion":
        parent, parents = (None, 0) if tier.is_total else (tier.parent_of[0], tier.parents[0].shape[0])
        return cls(share, tier.group, parent, Holding.whole(tier.size), Holding.whole(parents))

    def apply(self, counts: np.ndarray, rates: np.ndarray, exchange: Exchange) -> None:
        """Scale (bottom, paths) `counts` in place, by 1 + share · (expected − drawn) / drawn."""
        drawn, expected = sums = _sums_of((counts, rates), self.group, self.series)
        if self.parent is None:
            self.series.complete(sums, exchange)
        else:
            found, usual = self.parents.complete(_sums_of((drawn, expected), self.parent, self.parents), exchange)
            self.series.complete(sums, exchange)
            scale_by_group(expected, self.parent, found / np.maximum(usual, 1e-30))
        move = np.subtract(expected, drawn, out=expected)
        move *= self.share[:, None]
        move /= np.maximum(drawn, 1e-3, out=drawn)
        scale_by_group(counts, self.group, (1 + move).astype(counts.dtype))

    def split(self, edges: np.ndarray) -> Iterator["Underdispersion"]:
        of_series = holdings(grouping(self.group), edges)
        of_parents = of_series if self.parent is None else holdings(grouping(self.parent[self.group]), edges)
        for (start, stop), series, parents in zip(pairwise(edges), of_series, of_parents, strict=True):
            parent = None if self.parent is None else parents.place_of(self.parent[series.rows])
            group = series.place_of(self.group[start:stop])
            yield Underdispersion(self.share[series.rows], group, parent, series, parents)


def _sums_of(both: tuple[np.ndarray, np.ndarray], group: np.ndarray, groups: Holding) -> np.ndarray:
    """(2, groups, paths)"""
    return np.stack([sum_by_group(each, group, len(groups.rows)) for each in both])
