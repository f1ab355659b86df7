"""One moving factor for each series of each tier.

The total's factor is fitted to the total. Every other is fitted given its parent's actual counts, so it
describes a share, and a shock to the parent is counted once.
"""

from dataclasses import dataclass

import numpy as np

from hts.models.history import History
from hts.models.pooled.cascade import Tier
from hts.models.pooled.counts import Counts
from hts.models.pooled.dynamics import Dynamics, Track, fit_dynamics
from hts.models.pooled.noise import steadiness


@dataclass(frozen=True, eq=False)
class Factor:
    tier: Tier
    dynamics: Dynamics
    """For every series of the tier; still for those that have no factor of their own."""
    calming: np.ndarray
    """(series,) how much of the noise of its parts' sum a series does not show, as a share of its size."""

    def growth(self, mean: np.ndarray) -> np.ndarray:
        """(bottom, horizon) the forecast factors, raked to keep every parent's sum of the bottom series' `mean`."""
        tier = self.tier
        return tier.keeping_parents(np.exp(self.dynamics.forecast), tier.summing @ mean)[tier.group]


def fit_factor(
    tier: Tier, counts: Counts, expected: np.ndarray, noise: np.ndarray, history: History
) -> tuple[Factor, Track]:
    """`expected` is (bottom, time), given the effects and the coarser tiers. `noise` is (bottom,)."""
    size, share = tier.summing @ counts.events, tier.shares(counts.events)
    rows = np.flatnonzero((size > 0) & (share < 0.999))
    track, steady = Track(*np.ones((2, tier.size, history.periods), np.float32)), np.ones(tier.size)
    if not len(rows):
        return Factor(tier, Dynamics.still(tier.size, history.horizon), np.zeros(tier.size)), track

    y = tier.summing @ counts.y
    y, exposure = y[rows], tier.given_parents(tier.summing @ expected, y)[rows]
    # Given the parent's count, a child's is binomial rather than Poisson.
    given_parent = (1 - share[rows]) * (tier.summing @ (counts.events * noise))[rows] / size[rows]
    # Under several parents a series looks steady just because they have explained some of its noise.
    if len(tier.parents) <= 1:
        steady[rows] = steadiness(y, exposure, given_parent)
    dynamics, (track.before[rows], track.after[rows]) = fit_dynamics(
        y, exposure, given_parent * steady[rows], history.freq, history.horizon
    )
    return Factor(tier, dynamics.among(tier.size, rows), 1 - np.sqrt(steady)), track
