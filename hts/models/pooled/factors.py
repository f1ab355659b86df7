"""One moving factor for each series of each tier.

The total's factor is fitted to the total. Every other is fitted given its parent's actual counts, so it
describes a share, and a shock to the parent is counted once.
"""

from dataclasses import dataclass

import numpy as np

from hts.models.history import History
from hts.models.pooled.cascade import Tier
from hts.models.pooled.coverage import Coverage
from hts.models.pooled.dynamics import Dynamics, Track, fit_dynamics
from hts.models.pooled.effects import Adjustment
from hts.models.pooled.noise import steadiness
from hts.models.spreading import Spread, interleaved

_PEERS = 128
"""The most series that are filtered together, and pool their evidence."""


@dataclass(frozen=True, eq=False)
class Factor:
    tier: Tier
    dynamics: Dynamics
    """For every series of the tier; still for those that have no factor of their own."""
    shrinkage: np.ndarray
    """(series,) how much of the noise of its parts' sum a series does not show, as a share of its size."""
    give: np.ndarray
    """(series, 1) how readily each gives way when siblings' forecasts do not add up to their parent's."""


def fit_factor(
    effect: Adjustment,
    counts: np.ndarray,
    coverage: Coverage,
    rate: np.ndarray,
    noise: np.ndarray,
    history: History,
    spread: Spread,
) -> tuple[Factor, Track]:
    """`counts` and `rate`, given the effects and the coarser tiers, are (bottom, time). `noise` is (bottom,)."""
    tier = effect.tier
    y = tier.summing @ counts
    exposure = tier.given_parents(tier.summing @ rate, y)
    coverage.cut(exposure, tier)
    # The staler a share, the more it gives.
    give = effect.give * (1 + (exposure[:, ::-1] > 0).argmax(axis=1, keepdims=True) / 7)
    sizes = rate.sum(axis=1, dtype=float)
    size, share = tier.summing @ sizes, tier.shares(sizes)
    moving = exposure.any(axis=1) & (share < 0.999)
    rows = np.flatnonzero(moving)
    y *= exposure > 0
    # Given the parent's count, a child's is binomial rather than Poisson.
    given_parent = (1 - share) * (tier.summing @ (sizes * noise)) / np.maximum(size, 1e-300)
    steady = np.ones(tier.size)
    # Under several parents a series looks steady just because they have explained some of its noise.
    if len(tier.parents) <= 1:
        steady = steadiness(y, exposure, given_parent * moving)

    dynamics = Dynamics.still(tier.size, history.horizon)
    blocks = interleaved(rows[np.argsort(-size[rows], kind="stable")], _PEERS)
    tasks = (
        (y[each], exposure[each], (given_parent * steady)[each], history.freq, history.horizon, not tier.is_total)
        for each in blocks
    )
    # A block's tracks take the place of its data, which are not read again.
    track = Track(y, exposure)
    track.before[~moving] = track.after[~moving] = 1
    for block, (part, (track.before[block], track.after[block])) in zip(
        blocks, spread(fit_dynamics, tasks), strict=True
    ):
        dynamics.put(block, part)
    return Factor(tier, dynamics, 1 - np.sqrt(steady), give), track
