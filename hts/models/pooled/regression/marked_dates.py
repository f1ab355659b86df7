"""Days that are in no calendar but stand out from their fortnight year after year, as Halloween does for fires."""

from calendar import month_name

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.special import bdtrc

from hts.models.history import History

_FALSE_FINDS = 0.05
"""How many dates may be marked by chance, on average, in a service that has none."""
_LEAST_SIZE = 2.5
"""In standard deviations. A smaller effect is too often lost in next year's noise to be worth naming."""
_MOVABLE_FEASTS = (-52, 64)
"""In days from Easter: from the Thursday before Carnival to the days after Corpus Christi."""
_TRIALS = 2 * (366 + 117)
"""Each date and each of those days is tried for a rise and for a fall."""


def marked_dates(history: History, known: np.ndarray) -> dict[str, np.ndarray]:
    """A (time + horizon,) mask for each, by name. The (time + horizon,) `known` days have terms of their own."""
    timeline, past = history.timeline, slice(history.periods)
    root = np.sqrt(history.values[0], dtype=float)
    excess = pd.Series(root - median_filter(root, 15, mode="mirror"))
    excess -= excess.groupby(history.dates.dayofweek).transform("median")
    usable = ~known[past] & history.observed[history.hierarchy.bottom.rows].all(axis=0)
    size = (excess[usable] / (1.48 * excess[usable].abs().median() + 1e-9)).to_numpy()

    date, since = np.asarray(100 * timeline.month + timeline.day), days_from_easter(timeline)
    marked = {f"{each % 100} {month_name[each // 100]}": date == each for each in _recurring(size, date[past][usable])}
    for each in _recurring(size, since[past][usable]):
        if _MOVABLE_FEASTS[0] <= each <= _MOVABLE_FEASTS[1]:
            when = f"{abs(each)} day{'s' * (abs(each) != 1)} {'before' if each < 0 else 'after'} " if each else ""
            marked[f"{when}Easter Sunday"] = since == each
    return marked


def days_from_easter(days: pd.DatetimeIndex) -> np.ndarray:
    years = days.year.to_numpy()
    easters = pd.DatetimeIndex([pd.Timestamp(year, 1, 1) + pd.offsets.Easter() for year in np.unique(years)])
    return (days - easters[years - years[0]]).days.to_numpy()


def _recurring(size: np.ndarray, date: np.ndarray) -> list[int]:
    """The dates whose `size` was high, or low, in every year, or in all but one of four or more.

    Days are judged by rank, so tails may be as heavy as they like. If j of a date's k years are among the
    highest share p of all days, that has the chance P(Binomial(k, p) ≥ j), which is multiplied by the trials made.
    """
    found = set()
    for signed in (size, -size):
        order = np.lexsort((-signed, date))
        ranked, dates = signed[order], date[order]
        first, stop = dates.searchsorted(dates), dates.searchsorted(dates, "right")
        j, k = np.arange(len(dates)) - first + 1, stop - first
        share = 1 - np.sort(signed).searchsorted(ranked) / max(len(signed), 1)
        expected_finds = bdtrc(j - 1, k, share) * _TRIALS * (1 + (k >= 4))
        large = ranked[(first + stop) // 2] > _LEAST_SIZE
        found |= set(dates[(j >= k - k // 4) & large & (expected_finds < _FALSE_FINDS) & (k > 1)].tolist())
    return sorted(found)
