"""Whether a period on which the file has no row is zero or missing."""

from dataclasses import dataclass, replace

import numpy as np

from hts.data.frequency import Frequency

_BUSY = 10
"""Poisson counts with a lower quartile this high are zero less than once in a hundred thousand periods."""
_SEVERAL = 3


@dataclass(frozen=True, eq=False)
class SummedGaps:
    """The file's own periods, where they were summed into longer ones and some have no row.

    A training window can then judge for itself whether those are zero.
    """

    freq: Frequency
    totals: np.ndarray
    """(file's periods,)"""
    absent: np.ndarray
    period: np.ndarray
    """(file's periods,) the longer period that holds each."""
    gappy: np.ndarray
    """The longer periods that hold one with no row."""
    sums: np.ndarray
    """(bottom, gappy) their values, if no row means zero."""

    def part(self, start: int, stop: int) -> "SummedGaps":
        own, gappy = ((start <= each) & (each < stop) for each in (self.period, self.gappy))
        cut = self.totals[own], self.absent[own], self.period[own] - start
        return SummedGaps(self.freq, *cut, self.gappy[gappy] - start, self.sums[:, gappy])

    def of_series(self, rows: np.ndarray) -> "SummedGaps":
        """Gaps are still judged by the whole file's totals."""
        return replace(self, sums=self.sums[rows])

    def forgetting(self, series: list[int], periods: np.ndarray) -> "SummedGaps":
        """With these bottom series unknown in the longer `periods`, a mask."""
        sums = self.sums.copy()
        sums[np.ix_(series, periods[self.gappy])] = np.nan
        return replace(self, sums=sums)

    def settled(self, values: np.ndarray) -> np.ndarray:
        """The (bottom, longer periods) `values`, with the gaps judged by these periods alone."""
        missing, values = absent_but_busy(self.totals, ~self.absent, self.freq), values.copy()
        values[:, self.gappy] = np.where(np.isin(self.gappy, self.period[missing]), np.nan, self.sums)
        return values


def absent_but_busy(totals: np.ndarray, present: np.ndarray, freq: Frequency) -> np.ndarray:
    """A mask of the periods with no row that are missing, not zero. A weekday or hour that is usually shut is zero."""
    if present.all():
        return ~present
    cycle = freq.season if freq.days <= 1 else 1
    if freq.hours and len(totals) < 4 * cycle:
        cycle //= 7
    phase, known = np.arange(len(totals)) % cycle, present & ~np.isnan(totals)
    is_open, low = np.zeros(cycle, bool), np.zeros(cycle)
    for each in np.unique(phase[known]):
        is_open[each] = present[each::cycle].mean() >= 0.5 * present.mean()
        low[each] = np.quantile(totals[each::cycle][known[each::cycle]], 0.25)
    doubtful = ~present & is_open[phase]
    if _writes_every_period(totals[known], gaps=int((np.diff(doubtful, prepend=False) & doubtful).sum())):
        return doubtful
    if not freq.hours:
        return doubtful & (low[phase] >= _BUSY)

    # One quiet hour proves nothing, but a run of them does. An hour that is often empty adds nothing to the proof.
    often_empty = np.bincount(phase, ~present) > 0.25 * np.bincount(phase)
    run = np.cumsum(present)
    expected = np.bincount(run, (doubtful & ~often_empty[phase]) * low[phase])
    return doubtful & (expected[run] >= _BUSY)


def _writes_every_period(totals: np.ndarray, gaps: int) -> bool:
    """A file that habitually writes its zeros out, or that does not hold counts, never means zero by absence."""
    zeros, fractions = (totals == 0).sum(), (totals != np.floor(totals)).sum()
    return bool(zeros >= max(_SEVERAL, gaps) or fractions >= max(_SEVERAL, 0.1 * len(totals)))
