"""The other blocks of series, as a stream of one block's paths sees them."""

from dataclasses import dataclass

import numpy as np

from hts.models.blocks import Exchange, Holding, alone
from hts.numerics.rows import sum_upward
from hts.reconciliation.repair import fractions_left
from hts.structure import Hierarchy


@dataclass(frozen=True, eq=False)
class Peers:
    series: Holding
    exchange: Exchange
    block: int
    blocks: int

    def summed(self, hierarchy: Hierarchy, bottom: np.ndarray) -> np.ndarray:
        """(series, paths). A sum over many periods and many series can outgrow the whole numbers of float32."""
        exact = self.exchange(bottom.sum(axis=0).astype(float)).max() < 2 ** np.finfo(bottom.dtype).nmant
        sums = np.empty((hierarchy.size, bottom.shape[1]), bottom.dtype if exact else float)
        sum_upward(bottom.astype(sums.dtype, copy=False), hierarchy.parts.indptr, hierarchy.parts.indices, sums, 0)
        return self.series.complete(sums, self.exchange)

    def carried(self, bottom: np.ndarray) -> np.ndarray:
        """(paths,) the fractions that rounding brings down to this block from the earlier ones."""
        left = np.zeros((self.blocks, bottom.shape[1]))
        if self.block + 1 < self.blocks:
            left[self.block] = fractions_left(bottom)
        return self.exchange(left)[: self.block].sum(axis=0)


NO_PEERS = Peers(Holding.whole(0), alone, 0, 1)
