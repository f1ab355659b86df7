"""Top-down and middle-out: keep one level's forecasts, and split them among the series below."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from hts.errors import InputError, unknown_name
from hts.reconciliation.base import BottomMap, Evidence, Reconciler

PROPORTIONS = ("forecast-proportions", "average-proportions", "proportion-averages")


class SplitDown(Reconciler):
    """`level` is the one that is kept; None stands for the first below the total.

    Forecast proportions follow the base forecasts down a strict tree, path by path. The other two are
    fixed: the average of past proportions, or the proportion of past averages.
    """

    def __init__(self, name: str, level: str | None, proportions: str) -> None:
        self.name, self.level, self.proportions = name, level, proportions
        self.linear = proportions != "forecast-proportions"

    def fit(self, evidence: Evidence) -> BottomMap:
        names = list(evidence.levels)
        level = self.level or names[min(1, len(names) - 1)]
        if level not in names:
            raise unknown_name("--middle-level", level, names)
        kept = evidence.levels[level]
        if self.linear:
            return _FixedShares(kept, self._past_shares(evidence, kept))

        links = []
        for upper, lower in pairwise(evidence.levels):
            if (link := evidence.link(upper, lower)) is None:
                raise InputError(
                    f"{self.name} needs a strict tree, but '{upper}' and '{lower}' are crossed. Use a structure "
                    f"with only /, fixed shares ({self.name.split(':')[0]}:proportion-averages), or mint."
                )
            links.append((evidence.levels[lower], link))
        return _ForecastShares(kept, links[names.index(level) :], evidence.signed)

    def _past_shares(self, evidence: Evidence, kept: slice) -> sparse.csr_array:
        """(bottom, kept series)"""
        if evidence.actual is None:
            raise InputError(f"{self.name} needs past values. Give --history with an actual column.")
        members = evidence.summing[kept]
        bottom = evidence.actual[evidence.upper :].astype(float)
        parent = members.T @ (members @ bottom)
        usable = ~np.isnan(parent) & (parent != 0)
        if self.proportions == "average-proportions":
            bottom = np.divide(bottom, parent, out=np.zeros_like(bottom), where=usable)
        weights = bottom.sum(axis=1, where=~np.isnan(parent), keepdims=True)
        return sparse.csr_array(members.T * _shares(members, weights))


@dataclass(frozen=True, eq=False)
class _FixedShares:
    kept: slice
    shares: sparse.csr_array

    def __call__(self, base: np.ndarray) -> np.ndarray:
        return self.shares @ base[self.kept]


@dataclass(frozen=True, eq=False)
class _ForecastShares:
    kept: slice
    links: list[tuple[slice, sparse.csr_array]]
    """Each lower level's rows, and the (parents, children) matrix that joins it to the one above."""
    signed: bool

    def __call__(self, base: np.ndarray) -> np.ndarray:
        values = base[self.kept]
        for rows, link in self.links:
            # Negative draws could cancel their siblings' sum, and make the shares explode.
            values = (link.T @ values) * _shares(link, base[rows] if self.signed else np.maximum(base[rows], 0))
        return values


def _shares(link: sparse.csr_array, weights: np.ndarray) -> np.ndarray:
    """Each child's weight over its siblings' sum; equal shares where that sum is zero."""
    sums = link.T @ (link @ weights)
    equal = np.broadcast_to(1 / (link.T @ link.sum(axis=1))[:, None].astype(weights.dtype), weights.shape)
    return np.divide(weights, sums, out=equal.copy(), where=sums != 0)
