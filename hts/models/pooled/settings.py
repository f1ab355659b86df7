"""How fast a factor may move: the prior over its settings, as a set of evenly spread points."""

from functools import cache
from typing import NamedTuple

import numpy as np

from hts.data.frequency import Frequency


class LogUniform(NamedTuple):
    low: float
    high: float

    def quantile(self, chance: np.ndarray) -> np.ndarray:
        return self.low * (self.high / self.low) ** chance


_LEVEL_SD_IN_A_YEAR = LogUniform(0.004, 0.05)
_SHARE_SD_IN_A_YEAR = LogUniform(0.004, 0.3)
"""A share moves further than a total, as when work is recoded or a boundary is redrawn."""
_SLOPE_SD_PER_YEAR = LogUniform(0.008, 0.05)
_SHOCK_SD = LogUniform(0.004, 0.3)
_SLOW_HALF_LIFE_DAYS = LogUniform(7, 45)
_SLOPE_HALF_LIFE_YEARS = 6
_FAST_HALF_LIFE_DAYS = 2.5
_WAVE_HALF_LIFE_DAYS = LogUniform(3, 40)
_WHITE_IN_A_WAVE = LogUniform(0.03, 1)
_GOLDEN = (5**0.5 - 1) / 2
_ROBERTS = 1.1347241384015194
"""The root of x⁶ = x + 1, whose powers spread points evenly over five dimensions."""


class Settings(NamedTuple):
    """An axis of length 4 runs over the states: level, slope, slow shock and fast shock."""

    innovations: np.ndarray
    """(settings, 4) q, the variance that each state gains in a period."""
    kept: np.ndarray
    """(settings, 4) ρ, the share of each state that is left after a period."""
    feed: np.ndarray
    """(settings,) κ, the share of the fast shock that is added to the slow one in a period."""
    white_share: np.ndarray
    """(settings,) how much of the jitter that the states leave is a shock of one period. A steep wave mimics one."""
    cusum_limit: np.ndarray
    """(settings,) the CUSUM of errors at which the level is taken to have shifted."""

    @property
    def jitter(self) -> np.ndarray:
        """(settings,) half the variance of the log rate's change from one period to the next."""
        level, _, slow, _ = (self.innovations / (1 + self.kept)).T
        fast, kept = self.innovations[:, 3], self.kept[:, 3]
        return level + slow + fast * (1 + (kept - 1 + self.feed) ** 2 / (1 - kept**2)) / 2


@cache
def prior_settings(count: int, freq: Frequency, of_shares: bool) -> Settings:
    for_level, for_slope, for_slow, for_fast, for_life = (
        0.5 + np.outer(_ROBERTS ** -np.arange(1.0, 6), range(count))
    ) % 1
    slope_kept = 0.5 ** (1 / (_SLOPE_HALF_LIFE_YEARS * freq.per_year))
    slow_kept = 0.5 ** (min(freq.days, 7) / _SLOW_HALF_LIFE_DAYS.quantile(for_life))
    wave = np.arange(count) // 2 % 2 == 0
    wave_life = _WAVE_HALF_LIFE_DAYS.quantile(np.arange(count) * _GOLDEN % 1)
    fast_kept = np.where(wave, 0.5 ** (min(freq.days, 7) / wave_life), 0.5 ** min(freq.days / _FAST_HALF_LIFE_DAYS, 1))
    feed = wave * slow_kept
    white_share = np.where(wave, _WHITE_IN_A_WAVE.quantile(np.arange(count) * 2**0.5 % 1), 1)
    kept = np.column_stack(np.broadcast_arrays(1.0, slope_kept, slow_kept, fast_kept))
    innovations = np.column_stack(
        [
            (_SHARE_SD_IN_A_YEAR if of_shares else _LEVEL_SD_IN_A_YEAR).quantile(for_level) ** 2 / freq.per_year,
            (_SLOPE_SD_PER_YEAR.quantile(for_slope) / freq.per_year) ** 2 * (1 - slope_kept**2),
            _SHOCK_SD.quantile(for_slow) ** 2 * (1 - slow_kept**2),
            _SHOCK_SD.quantile(for_fast) ** 2 * (1 - fast_kept**2),
        ]
    )
    # Half look for level shifts, which takes a week of large errors, or four longer periods.
    cusum_limit = np.resize([10.0 if freq.name == "day" else 5.5, np.inf], count)
    return Settings(innovations, kept, feed, white_share, cusum_limit)


def response(kept: np.ndarray, feed: np.ndarray, horizon: int) -> np.ndarray:
    """(settings, 4, horizon) each state's effect on the log rate."""
    level, slope, slow, fast = kept.T[..., None] ** np.arange(1, horizon + 1)
    fed = (slow - fast) * (feed / (kept[:, 2] - kept[:, 3] + 1e-12))[:, None]
    return np.stack([level, (1 - slope) / (1 - kept[:, 1, None]), slow, fast + fed], axis=1)
