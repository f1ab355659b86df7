"""How much of each series was seen, when some of its parts were not.

A part that has lately been above its average takes more than its average share with it. So the parts are
weighed by their sizes at the time, or their absence would read as a fall in all the others.
"""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from hts.data.frequency import Frequency
from hts.models.pooled.cascade import Tier, over_siblings
from hts.models.pooled.counts import Counts

_HALF_LIFE_DAYS = 21
_SERIES_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class Coverage:
    periods: np.ndarray
    """Those in which some series was not seen in full."""
    usual: np.ndarray
    """(bottom, those periods) each series' rate at about that time."""
    seen: np.ndarray
    """(bottom, those periods) the part of `usual` that was seen."""

    @classmethod
    def of(cls, counts: Counts, rate: np.ndarray, freq: Frequency) -> "Coverage":
        periods = np.flatnonzero((counts.seen != 1).any(axis=0))
        usual = rate[:, periods]
        if counts.seen[:, periods].any():
            overall = counts.y.sum(axis=0) / np.maximum(np.einsum("nt,nt->t", rate, counts.seen), 1e-30)
            kept = 0.5 ** min(freq.days / _HALF_LIFE_DAYS, 0.5)
            for start in range(0, len(rate), _SERIES_AT_ONCE):
                rows = slice(start, start + _SERIES_AT_ONCE)
                found, expected = (
                    _nearby(each, kept) for each in (counts.y[rows], rate[rows] * counts.seen[rows] * overall)
                )
                usual[rows] *= (0.01 + found / np.maximum(expected, 1e-300))[:, periods]
        return cls(periods, usual, usual * counts.seen[:, periods])

    def of_tier(self, tier: Tier) -> np.ndarray:
        """(series, those periods) the share of each series that was seen, over that of its parent."""
        usual, seen = tier.summing @ self.usual, tier.summing @ self.seen
        if tier.is_total:
            return _share(seen, usual)
        parents_usual, parents_seen = (over_siblings(tier.parents[0], each) for each in (usual, seen))
        return _share(_share(seen, usual), _share(parents_seen, parents_usual))


def _nearby(values: np.ndarray, kept: float) -> np.ndarray:
    """Sums over time with weights that fall by `kept` for each period on either side."""
    return lfilter([1], [1, -kept], values) + lfilter([0, kept], [1, -kept], values[:, ::-1])[:, ::-1]


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
