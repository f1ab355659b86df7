"""The history under screening, which each kind of problem examines and mends in turn."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from hts.data.demand import Demand
from hts.screening.baseline import Baseline, baseline
from hts.screening.finding import Finding

_FLANK_CYCLES = 4
_LEAST_KNOWN = 0.75
"""A series counts as known in a period if this share of its usual size is."""


class Flank(NamedTuple):
    """What the periods on one side of a span say of it."""

    expected: np.ndarray
    """(span,)"""
    values: np.ndarray
    """The flank's own known values, the nearest first."""
    fitted: np.ndarray
    """The mean of each one's place in the cycle."""


class Panel:
    """`bottom` is (bottom, time) and `values` (series, time), both NaN where unknown. The rest is their `Baseline`."""

    def __init__(self, demand: Demand, holiday: np.ndarray, series: int | None = None) -> None:
        """Only the first `series` are examined, if that is given."""
        self.hierarchy, self.dates, self.freq = demand.hierarchy, demand.dates, demand.freq
        self.bottom, self.counts, self.holiday = demand.values.copy(), demand.is_counts(), holiday
        self.periods = len(self.dates)
        self.repeats: sparse.csr_array | None = demand.repeats
        self.cycle = self.freq.season if self.freq.days <= 1 else 1
        self.notes: list[str] = []
        self.ended = np.zeros(len(self.bottom), bool)
        """(bottom,) whether a series has been found to have closed."""
        self.summing = self.hierarchy.summing[:series]
        self.sizes = np.diff(self.summing.indptr)
        """(series,) how many bottom series each holds."""
        self._containing = sparse.csr_array(self.summing.T)
        self._weight = np.nansum(self.bottom, axis=1, keepdims=True, dtype=np.float32) + 1e-12
        self.values = self._summed(self.summing, range(self.periods))
        self.level, self.shape, self.spread = self._baseline(self.values)

    def members(self, series: int) -> np.ndarray:
        """Its bottom series."""
        return self.summing.indices[self.summing.indptr[series] : self.summing.indptr[series + 1]]

    def holding(self, members: np.ndarray) -> np.ndarray:
        """The series that hold all of these bottom ones, the smallest first."""
        series, held = np.unique(self._containing[members].indices, return_counts=True)
        series = series[held == len(members)]
        return series[np.lexsort((-series, self.sizes[series]))]

    def overlapping(self, members: np.ndarray) -> np.ndarray:
        """The series that hold any of these bottom ones."""
        return np.unique(self._containing[members].indices)

    def parts(self, series: int) -> np.ndarray:
        """The series that lie within this one, itself among them."""
        members = self.members(series)
        near, held = np.unique(self._containing[members].indices, return_counts=True)
        return near[held == self.sizes[near]]

    def coarse_first(self, series: np.ndarray) -> np.ndarray:
        """An order of `series` in which a whole comes before its parts, and twins by their fullest name."""
        return np.lexsort((-series, -self.sizes[series]))

    def usual(self, series: int | np.ndarray, periods: int | np.ndarray | range) -> np.ndarray:
        periods = np.asarray(periods)
        return self.level[series, periods] * self.shape[series, periods % self.cycle]

    def z(self, series: int | np.ndarray, values: np.ndarray | float, expected: np.ndarray | float) -> np.ndarray:
        """Standard deviations above what is expected, on the scale of square roots."""
        return 2 * (np.sqrt(values) - np.sqrt(expected)) / self.spread[series]

    def above(self, times: float, z: float) -> tuple[np.ndarray, np.ndarray]:
        """The series and periods that are both this many `times`, and `z` standard deviations, above the usual."""
        found = []
        for phase in range(self.cycle):
            values, usual = (
                self.values[:, phase :: self.cycle],
                self.level[:, phase :: self.cycle] * self.shape[:, [phase]],
            )
            limit = np.maximum(times * usual, (np.sqrt(usual) + z / 2 * self.spread[:, None].astype(usual.dtype)) ** 2)
            found.append(np.argwhere(values > limit) * [1, self.cycle] + [0, phase])
        series, period = np.concatenate(found).T
        return series, period

    def flanks(self, series: int, span: range, cycles: int = _FLANK_CYCLES) -> list[Flank]:
        """Before and after the span, where at least a cycle, and three periods, are known. Holidays are passed over."""
        y, flanks = self.values[series], []
        usable = np.flatnonzero(~np.isnan(y) & ~self.holiday)
        for side in (usable[usable < span.start][::-1], usable[usable >= span.stop]):
            if len(side := side[: cycles * self.cycle]) >= max(self.cycle, 3):
                phase = side % self.cycle
                means = np.bincount(phase, y[side], self.cycle) / np.maximum(np.bincount(phase, None, self.cycle), 1)
                flanks.append(Flank(means[np.asarray(span) % self.cycle], y[side], means[phase]))
        return flanks

    def expected(self, series: int, span: range) -> np.ndarray:
        """(span,) by its flanks' level, which the span itself cannot move however long it is."""
        shape = self.shape[series, np.arange(self.periods) % self.cycle]
        known = np.flatnonzero(~np.isnan(self.values[series]) & (shape > 0) & ~self.holiday)
        reach = _FLANK_CYCLES * self.cycle
        near = np.append(known[known < span.start][-reach:], known[known >= span.stop][:reach])
        if not len(near):
            return self.usual(series, span)
        return shape[span.start : span.stop] * self.values[series, near].sum() / shape[near].sum()

    def taken_by_siblings(self, series: int, span: range, z: float = 4.0) -> bool:
        """Whether the rest of some whole rose by about what this series lost, as after a change of boundary."""
        members, during = self.members(series), slice(span.start, span.stop)
        lost = self.expected(series, span) - self.values[series, during]
        for whole in self.holding(members):
            if self.sizes[whole] > len(members):
                expected = self.expected(whole, span)
                fall = expected - self.values[whole, during]
                known = ~np.isnan(fall + lost)
                gain, lack = (lost - fall)[known].sum(), lost[known].sum()
                if 0.6 * lack < gain < 1.5 * lack and gain > z * self._swing(whole, span) * expected[known].sum():
                    return True
        return False

    def _swing(self, series: int, span: range) -> float:
        """How far, as a share, the series' mean over as many periods has strayed from the weeks before them."""
        width, reach = min(len(span), _FLANK_CYCLES * self.cycle), _FLANK_CYCLES * self.cycle
        values = self.values[series, : span.start]
        shape = self.shape[series, np.arange(span.start) % self.cycle] * ~np.isnan(values)
        events, exposure = (np.append(0, each.cumsum(dtype=float)) for each in (np.nan_to_num(values), shape))
        at = np.arange(reach, span.start - width + 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            before = (events[at] - events[at - reach]) / (exposure[at] - exposure[at - reach])
            swings = (events[at + width] - events[at]) / (exposure[at + width] - exposure[at]) / before - 1
        swings = np.abs(swings[np.isfinite(swings)])
        return float(np.quantile(swings, 0.95) / 2) if len(swings) else np.inf

    def a_year_apart(self, period: int) -> np.ndarray:
        """The periods about one and two years either side: the same date, or the same weekday."""
        reach = round(3 / self.freq.days) or int(self.freq.name == "week")
        centres = period + np.round(self.freq.per_year * np.array([-2, -1, 1, 2])).astype(int)
        periods = (centres[:, None] + np.arange(-reach, reach + 1)).ravel()
        return periods[(periods >= 0) & (periods < self.periods)]

    def finding(self, problem: str, series: int, span: range, expected: float, claim: str, **said: str) -> Finding:
        recorded = np.nansum(self.bottom[self.members(series), span.start : span.stop])
        first, last = self.dates[span[0]], self.dates[span[-1]]
        return Finding(
            problem,
            int(series),
            first,
            last,
            float(recorded),
            float(expected),
            claim,
            **said,
        )

    def forget(self, series: int, span: range) -> None:
        self.mend(self.members(series), span, np.nan)

    def mend(self, members: np.ndarray, span: range, values: np.ndarray | float) -> None:
        """Set these bottom series' values, and judge afresh every series that holds one."""
        self.bottom[members, span.start : span.stop] = values
        rows = self.overlapping(members)
        self.values[rows, span.start : span.stop] = self._summed(self.summing[rows], span)
        self.level[rows], self.shape[rows], self.spread[rows] = self._baseline(self.values[rows])

    def _summed(self, summing: sparse.csr_array, span: range) -> np.ndarray:
        """A series that lacks a small part is scaled up from the rest."""
        bottom = self.bottom[:, span.start : span.stop].astype(np.float32)
        unknown = np.isnan(bottom)
        bottom[unknown] = 0
        values = summing @ bottom
        if len(gappy := np.flatnonzero(unknown.any(axis=0))):
            share = summing @ (self._weight * ~unknown[:, gappy]) / (summing @ self._weight)
            values[:, gappy] /= np.where(share >= _LEAST_KNOWN, share, np.nan)
        return values

    def _baseline(self, values: np.ndarray) -> Baseline:
        level, shape, spread = baseline(values, self.cycle)
        least = 1.0 if self.counts else 0.02 * np.sqrt(level.mean(axis=1)) + 1e-12
        return Baseline(level, shape, np.maximum(spread, least))


def runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, start and stop of each run of True along the last axis of a (rows, time) mask."""
    edges = np.flatnonzero(np.diff(mask, axis=1, prepend=False, append=False))
    row, start = np.divmod(edges[::2], mask.shape[1] + 1)
    return row, start, edges[1::2] - edges[::2] + start
