"""The model that a user gets by naming none, and the signs that another should be tried beside it."""

from typing import NamedTuple

import numpy as np

from hts.models.history import History

_RECENT_DAYS, _RECENT_WEEKS = 182, 156
_WAVE = 1.5
"""The busiest weeks over a usual one. Flu is above 2, and all of a hospital's emergencies about 1.1."""
_LASTING = 0.25
"""The least correlation between one week's change and the next's: half of what `waves` assumes."""
_LONGEST_WAVE_HORIZON = 26
_ERRATIC = 0.15


class Challenger(NamedTuple):
    model: str
    sign: str
    """What in the data casts doubt on `pooled`."""


def recommend(signed: bool) -> tuple[str, str]:
    """A model, and the reason in a sentence."""
    if signed:
        return "ets", "The values may be negative, which pooled does not allow."
    return "pooled", "It has been the most accurate on real services."


def challenger(history: History) -> Challenger | None:
    """`pooled` is made for counts that keep to the calendar. These checks cost next to nothing, unlike a trial."""
    freq, total = history.freq, history.values[0]
    if freq.name == "week" and history.horizon <= _LONGEST_WAVE_HORIZON and _comes_in_waves(total[-_RECENT_WEEKS:]):
        return Challenger("waves", "Demand comes in waves")
    if not history.counts:
        return Challenger("ets", "The values are not counts")
    if freq.days > 7:
        return Challenger("ets", f"The data are by {freq.noun}")
    if freq.name == "day" and _week_slips(total[-_RECENT_DAYS:]):
        return Challenger("ets", "The weekly cycle does not keep to the weekdays")
    if freq.name == "day" and _is_erratic(history.values[history.hierarchy.bottom.rows, -_RECENT_DAYS:]):
        return Challenger("ets", "The series swing far more than counts do")
    return None


def _comes_in_waves(total: np.ndarray) -> bool:
    """Whether it has high peaks, to which it rises for weeks on end. After a holiday's spike, a rise is undone."""
    usual, busy = np.quantile(total, [0.5, 0.95])
    rises = np.diff(total.astype(float))
    # Poisson noise takes a count's size off the product of the changes on either side, and adds it to their squares.
    lasting = rises[1:] @ rises[:-1] + total[1:-1].sum() > _LASTING * (rises @ rises - 2 * total[1:].sum())
    return busy > _WAVE * usual + 3 * np.sqrt(usual) and lasting


def _week_slips(total: np.ndarray) -> bool:
    """Whether last week's shape foretells a week's better than the usual shape does. If steady, it errs √2 as much."""
    weeks = total[len(total) % 7 :].reshape(-1, 7).astype(float)
    if len(weeks := weeks[weeks.any(axis=1)]) < 8:
        return False
    shapes = weeks / weeks.mean(axis=1, keepdims=True)
    return np.abs(np.diff(shapes, axis=0)).mean() < 0.9 * np.abs(shapes - np.median(shapes, axis=0)).mean()


def _is_erratic(bottom: np.ndarray) -> bool:
    """Whether the changes from a week before, beyond two Poisson standard deviations, are a large share of demand."""
    sample = bottom[:: 1 + len(bottom) // 1000]
    now, before = sample[:, 7:], sample[:, :-7]
    return np.maximum(np.abs(now - before) - 2 * np.sqrt(now + before), 0).sum() > _ERRATIC * now.sum()
