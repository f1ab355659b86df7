"""Reconciliation by conditioning, with Zambon, Azzimonti and Corani's bottom-up importance sampling.

For independent base forecasts π, the bottom series b given that everything adds up have

    p(b) ∝ π_bottom(b) · ∏ π_u(the sum of u's parts in b), over the upper series u.

In a tree, each factor concerns one block of bottom series, so blocks are weighted and resampled one level at a time.
A series that crosses the tree adds its factor at the smallest block that holds it.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy import sparse

from hts.numerics.features import grouping
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.densities import densities_at
from hts.reconciliation.sampling import Sampler

_COLLAPSED = 20
_COLLAPSED_SHARE = 0.1


class Conditioning(Reconciler):
    name = "conditioning"

    def fit(self, evidence: Evidence) -> BottomMap:
        return _ImportanceSampler(evidence)


def largest_tree(evidence: Evidence) -> list[str]:
    """The nested upper levels that hold the most series, from the finest to the total."""
    sizes = {name: rows.stop - rows.start for name, rows in list(evidence.levels.items())[:-1]}
    best: dict[str, list[str]] = {}
    for name in sizes:
        above = [chain for parent, chain in best.items() if evidence.link(parent, name) is not None]
        best[name] = [name, *max(above, key=lambda chain: sum(map(sizes.__getitem__, chain)), default=[])]
    return max(best.values(), key=lambda chain: sum(map(sizes.__getitem__, chain)), default=[])


@dataclass(frozen=True, eq=False)
class _Stage:
    """One level of the tree."""

    group: np.ndarray
    """(bottom,) each series' block."""
    rows: np.ndarray
    """The upper series whose factors enter here."""
    block: np.ndarray
    """(rows,)"""
    crossing: np.ndarray
    """(rows,) whether it lies outside the tree."""


def _stages(evidence: Evidence) -> list[_Stage]:
    stages, waiting, tree = [], np.ones(evidence.upper, bool), largest_tree(evidence)
    crossing = np.ones(evidence.upper, bool)
    for name in tree:
        crossing[evidence.levels[name]] = False
    for name in tree:
        blocks = evidence.summing[evidence.levels[name]]
        touched = sparse.csr_array(evidence.summing[: evidence.upper] @ blocks.T)
        rows = np.flatnonzero(waiting & (np.diff(touched.indptr) == 1))
        waiting[rows] = False
        stages.append(_Stage(blocks.tocsc().indices, rows, touched.indices[touched.indptr[rows]], crossing[rows]))
    return stages


class _ImportanceSampler(Sampler):
    def __init__(self, evidence: Evidence) -> None:
        super().__init__(evidence.counts)
        self.upper, self.stages = evidence.upper, _stages(evidence)
        self.aggregating = evidence.summing[: self.upper].astype(float)
        first: dict[bytes, int] = {}
        parts = np.split(self.aggregating.sorted_indices().indices, self.aggregating.indptr[1:-1])[: self.upper]
        self.first_alike = np.array([first.setdefault(each.tobytes(), row) for row, each in enumerate(parts)], int)

    def sample(self, base: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        informative, floor = self._informative(base), min(_COLLAPSED, _COLLAPSED_SHARE * base.shape[1])
        upper, bottom = np.split(self.observable(base, rng), [self.upper])
        effective, collapsed = np.full(self.upper, np.nan), np.zeros(self.upper, bool)
        for stage in self.stages:
            if not (used := informative[stage.rows]).any():
                continue
            rows, block, crossing = stage.rows[used], stage.block[used], stage.crossing[used]
            with np.errstate(divide="ignore"):
                factors = np.log(densities_at(upper[rows], self.aggregating[rows] @ bottom, self.counts))
            # A block that cannot bear all its factors gives up the crossing ones, and then its own.
            kept = np.ones(len(rows), bool)
            for dispensable in (crossing, True, False):
                weights, sizes = _weights(factors[kept], block[kept], stage.group.max() + 1)
                if not (given_up := kept & dispensable & (sizes[block] < floor)).any() and sizes.min() >= floor:
                    break
                kept &= ~given_up
            effective[rows[kept]], collapsed[rows[~kept]] = sizes[block[kept]], True
            chosen = rng.permuted(_resample(weights, rng.random(len(weights))), axis=1)
            bottom = np.take_along_axis(bottom, chosen[stage.group], axis=1)
        return bottom, effective, collapsed

    def _informative(self, base: np.ndarray) -> np.ndarray:
        """(upper,) False where the paths only repeat their parts' sums or a twin's, which would count twice."""
        upper, sums = base[: self.upper], self.aggregating @ base[self.upper :]
        differs = np.abs(upper - sums).max(axis=1) > 1e-5 * np.abs(upper).max(axis=1)
        repeats = (self.first_alike != np.arange(self.upper)) & (upper == upper[self.first_alike]).all(axis=1)
        return differs & ~repeats


def _weights(factors: np.ndarray, block: np.ndarray, blocks: int) -> tuple[np.ndarray, np.ndarray]:
    """(blocks, paths) weights from the log `factors` of each block, and their effective sample sizes (Σw)² / Σw²."""
    logs = grouping(block, blocks) @ factors
    weights = np.exp(logs - np.nan_to_num(logs.max(axis=1, keepdims=True), neginf=0))
    return weights, weights.sum(axis=1) ** 2 / np.maximum((weights**2).sum(axis=1), 1)


@njit(cache=True, nogil=True)
def _resample(weights: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """(blocks, paths) systematic resampling: evenly spaced points on each block's cumulated weights."""
    chosen, paths = np.empty(weights.shape, np.int64), weights.shape[1]
    for block in range(len(weights)):
        cumulated = weights[block].cumsum()
        chosen[block] = np.searchsorted(cumulated, (np.arange(1, paths + 1) - offsets[block]) / paths * cumulated[-1])
    return chosen
