"""Siblings' deviations are shares, so their weighted mean is taken out: their parent has a deviation of its own."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from hts.models.pooled.cascade import Tier
from hts.numerics.lanes import FASTMATH


@dataclass(frozen=True, eq=False)
class Siblings:
    """Some factors, each under one parent. The arrays are in order of parent."""

    factor: np.ndarray
    parent: np.ndarray
    share: np.ndarray

    def centre(self, drawn: np.ndarray) -> None:
        """Change (factors, paths) `drawn` in place."""
        starts = np.flatnonzero(np.diff(self.parent, prepend=-1, append=-1))
        _centre(drawn, self.factor, starts, self.share, np.zeros(drawn.shape[1]), np.empty_like(drawn[0]))


def siblings_of(tiers: list[Tier], bottom_sizes: np.ndarray) -> list[Siblings]:
    """For the tiers' stacked factors, in the order in which they are centred: under their finest parents last."""
    starts, rounds = np.cumsum([0, *(tier.size for tier in tiers)]), []
    for which in reversed(range(max(len(tier.parents) for tier in tiers))):
        factor, parent, share = [], [], []
        for tier, start in zip(tiers, starts, strict=False):
            if which < len(tier.parents):
                children = tier.parents[which].indices
                factor.append(start + children)
                parent.append(start + tier.parent_of[which][children])
                share.append(tier.shares(bottom_sizes, which)[children].astype(np.float32))
        rounds.append(Siblings(np.concatenate(factor), np.concatenate(parent), np.concatenate(share)))
    return rounds


@njit(cache=True, nogil=True, fastmath=FASTMATH)
def _centre(
    drawn: np.ndarray, factors: np.ndarray, starts: np.ndarray, shares: np.ndarray, total: np.ndarray, mean: np.ndarray
) -> None:
    for parent in range(len(starts) - 1):
        for at in range(starts[parent], starts[parent + 1]):
            values, share = drawn[factors[at]], np.float64(shares[at])
            for i in range(len(mean)):
                total[i] += share * values[i]
        for i in range(len(mean)):
            mean[i], total[i] = total[i], 0
        for at in range(starts[parent], starts[parent + 1]):
            values = drawn[factors[at]]
            for i in range(len(mean)):
                values[i] -= mean[i]
