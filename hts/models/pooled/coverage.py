"""How much of each series was seen, when some of its parts were not.

A part that has lately been above its average takes more than its average share with it. So the parts are
weighed by their sizes at the time, or their absence would read as a fall in all the others.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from hts.data.frequency import Frequency
from hts.models.pooled.cascade import Tier
from hts.models.pooled.counts import Counts
from hts.models.spreading import runs_of

_HALF_LIFE_DAYS = 21
_SERIES_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Coverage:
    periods: np.ndarray
    """Those in which some series was not seen."""
    usual: np.ndarray
    """(bottom, those periods) each series' rate at about that time."""
    patchy: np.ndarray
    """(bottom,) whether a series was ever unseen."""
    seen: np.ndarray
    """(patchy, those periods) the part of `usual` that was seen."""

    @classmethod
    def of(cls, counts: Counts, rate: np.ndarray, freq: Frequency) -> "Coverage":
        periods, patchy = np.flatnonzero(~counts.seen.all(axis=0)), np.asarray(~counts.seen.all(axis=1))
        usual = rate.take(periods, axis=1)
        if counts.seen.max(axis=0)[periods].any():
            overall = counts.y.sum(axis=0) / np.maximum(np.einsum("nt,nt->t", rate, counts.seen), 1e-30)
            kept = 0.5 ** min(freq.days / _HALF_LIFE_DAYS, 0.5)
            for rows in runs_of(np.arange(len(rate)), _SERIES_AT_ONCE):
                usual[rows] *= (
                    0.01 + _nearby_ratio(counts.y[rows], rate[rows] * counts.seen[rows] * overall, kept)[:, periods]
                )
        return cls(periods, usual, patchy, usual[patchy] * counts.seen[patchy][:, periods])

    def cut(self, exposure: np.ndarray, tier: Tier) -> None:
        """Multiply a tier's (series, time) `exposure` by the share of each series that was seen, over its parent's."""
        parent = np.zeros(1, int) if tier.is_total else tier.parent_of[0]
        rows = np.flatnonzero(np.isin(parent, parent[tier.group[self.patchy]]))
        summing = tier.summing[rows]
        whole = summing * ~self.patchy
        usual, seen = summing @ self.usual, whole @ self.usual + summing[:, self.patchy] @ self.seen
        share = _share(seen, usual)
        if not tier.is_total:
            parents = tier.parents[0][:, rows]
            share = _share(share, _share(parents @ seen, parents @ usual)[parent[rows]])
        exposure[np.ix_(rows, self.periods)] *= share


@njit(cache=True, nogil=True)
def _nearby_ratio(y: np.ndarray, expected: np.ndarray, kept: float) -> np.ndarray:
    """(series, time) Σ y over Σ expected, with weights that fall by `kept` for each period on either side."""
    ratio, earlier = np.empty(y.shape, np.float32), np.empty((y.shape[1], 2))
    for n in range(len(y)):
        found = due = 0.0
        for t in range(y.shape[1]):
            found, due = kept * found + y[n, t], kept * due + expected[n, t]
            earlier[t, 0], earlier[t, 1] = found, due
        found = due = 0.0
        for t in range(y.shape[1] - 1, -1, -1):
            ratio[n, t] = (earlier[t, 0] + found) / max(earlier[t, 1] + due, 1e-300)
            found, due = kept * (found + y[n, t]), kept * (due + expected[n, t])
    return ratio


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)
