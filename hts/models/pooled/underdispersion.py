"""Take counting noise out of a level that is steadier than its parts, as when capacity limits it."""

from dataclasses import dataclass

import numpy as np

from hts.models.pooled.cascade import Tier
from hts.numerics.rows import scale_by_group, sum_by_group


@dataclass(frozen=True, eq=False)
class Underdispersion:
    tier: Tier
    share: np.ndarray
    """(series,) how far each moves toward what is expected of it, given its parent's count."""

    def apply(self, counts: np.ndarray, rates: np.ndarray) -> None:
        """Scale (bottom, paths) `counts` in place, by 1 + share · (expected − drawn) / drawn."""
        tier = self.tier
        drawn = sum_by_group(counts, tier.group, tier.size)
        expected = tier.given_parents(sum_by_group(rates, tier.group, tier.size), drawn)
        move = np.subtract(expected, drawn, out=expected)
        move *= self.share[:, None]
        move /= np.maximum(drawn, 1e-3, out=drawn)
        scale_by_group(counts, tier.group, (1 + move).astype(counts.dtype))
