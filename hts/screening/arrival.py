"""Where a shortfall at the end of a series began.

Of the last k periods, the j-th holds a share 1 − (1 − s)·(j / k)^p of its records. Each such curve is weighed by how
well the series then follows its own level, so a quiet spell before the shortfall is not taken for part of it.
"""

from itertools import product

import numpy as np

from hts.screening.drift import follow
from hts.screening.panel import Panel

_POWERS = (0.0, 0.1, 0.25, 0.5, 1.0, 2.0)
"""From a step to a curve that falls late."""
_LAST_SHARES = (0.6, 0.8, 1.0, 1.25, 1.6)
"""Times the last period's share of the level before the curve."""
_FACTOR_ERROR = 0.1
_SHORT, _LIKELY = 0.95, 0.3
"""A period is in the shortfall if it has this chance of holding less than this share."""


def shortfall(panel: Panel, series: int, periods: np.ndarray, longest: int) -> tuple[int, float]:
    """How many of the last `periods` are short, and the level before them."""
    reach = max(panel.cycle, 3)
    periods = periods[-longest - 4 * reach :]
    values, shape = panel.values[series, periods], panel.shape[series, periods % panel.cycle]
    levels = values / shape
    lengths = np.unique(np.geomspace(1, longest, 60).round().astype(int))
    naive = {k: (levels[-1] + 1e-3 * levels.mean()) / max(levels[:-k][-reach:].mean(), 1e-30) for k in lengths}
    k, p, s = np.array([(k, p, naive[k] * s) for k, p, s in product(lengths, _POWERS, _LAST_SHARES)]).T[..., None]
    progress = 1 - np.arange(len(periods))[::-1] / k
    curves = np.where(progress > 0, 1 - (1 - s.clip(1e-3, 0.9)) * np.abs(progress) ** p, 1)

    log_likelihood, expected = follow(panel, series, periods, curves, _FACTOR_ERROR)
    # Short delays are the commoner.
    weights = np.exp(log_likelihood - log_likelihood.max()) / k[:, 0]
    weights /= weights.sum()
    count = max(int(np.count_nonzero(weights @ (curves < _SHORT) > _LIKELY)), 1)
    level = float(weights @ expected[:, -count] / shape[-count])
    # The first that is named must be seen to be short.
    short = panel.z(series, values[-count:], level * shape[-count:]) < -1
    return count - int(short.argmax()), level
