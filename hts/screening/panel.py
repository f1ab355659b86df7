"""The history under screening, which each kind of problem examines and mends in turn."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from hts.data.demand import Demand
from hts.screening.baseline import baseline
from hts.screening.effect import effect_on_level, recency_weights
from hts.screening.finding import Finding
from hts.screening.ordinary import Flank, ebb

_FLANK_CYCLES = 4
_LEAST_KNOWN = 0.75
"""A series counts as known in a period if this share of its usual size is."""
_CELLS_AT_ONCE = 2**18
_NEW_DAYS = 28


class Panel:
    """`bottom` is (bottom, time) and `values` (series, time), both NaN where unknown. The rest is their `Baseline`."""

    def __init__(self, demand: Demand, holiday: np.ndarray, series: int | None = None) -> None:
        """Only the first `series` are examined, if that is given."""
        self.hierarchy, self.dates, self.freq = demand.hierarchy, demand.dates, demand.freq
        self.bottom, self.counts, self.holiday = demand.values, demand.is_counts(), holiday
        self._recorded = demand.values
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
        self._weight = np.zeros((len(self.bottom), 1), np.float32)
        for rows in blocks(self.bottom):
            self._weight[rows, 0] = np.fmax(self.bottom[rows], 0).sum(axis=1) + 1e-12
        self.values = self._summed(self.summing, range(self.periods))
        self.levels, self.shape, self.spread, self._surprise = baseline(self.values, self.cycle, self.counts)

    def members(self, series: int) -> np.ndarray:
        """Its bottom series."""
        return self.hierarchy.members(series)

    def holding(self, members: np.ndarray) -> np.ndarray:
        """The series that hold all of these bottom ones, the smallest first."""
        series, held = self._overlaps(members)
        series = series[held == len(members)]
        return series[np.lexsort((-series, self.sizes[series]))]

    def parts(self, series: int) -> np.ndarray:
        """The series that lie within this one, itself among them."""
        near, held = self._overlaps(self.members(series))
        return near[held == self.sizes[near]]

    def _overlaps(self, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The series that hold any of these bottom ones, and how many each holds."""
        return np.unique(self._containing[members].indices, return_counts=True)

    def coarse_first(self, series: np.ndarray) -> np.ndarray:
        """An order of `series` in which a whole comes before its parts, and twins by their fullest name."""
        return np.lexsort((-series, -self.sizes[series]))

    def level(self, series: int | np.ndarray, periods: int | np.ndarray) -> np.ndarray:
        """A period before the first has the first's."""
        return self.levels[series, np.maximum(periods, 0) // self.cycle]

    def highest_level(self, series: int, period: int, cycles: int) -> float:
        """Over that many cycles up to the period, since a long gap pulls the level down."""
        last = period // self.cycle
        return float(self.levels[series, max(last - cycles, 0) : last + 1].max())

    def usual(self, series: int | np.ndarray, periods: int | np.ndarray | range) -> np.ndarray:
        periods = np.asarray(periods)
        return self.level(series, periods) * self.shape[series, periods % self.cycle]

    def open_periods(self, series: int, start: int = 0, stop: int | None = None) -> np.ndarray:
        """Those that are known, and in which the series is not usually shut."""
        periods = max(start, 0) + np.flatnonzero(~np.isnan(self.values[series, max(start, 0) : stop]))
        return periods[self.shape[series, periods % self.cycle] > 0.1]

    def z(self, series: int | np.ndarray, values: np.ndarray | float, expected: np.ndarray | float) -> np.ndarray:
        """Standard deviations above what is expected, on the scale of square roots."""
        return 2 * (np.sqrt(values) - np.sqrt(expected)) / self.spread[series]

    def beyond(self, times: float, z: int) -> tuple[np.ndarray, np.ndarray]:
        """The series and periods that are both this many `times` the usual and `z` standard deviations off it.

        A negative `z` looks below the usual.
        """
        cells = np.flatnonzero(self._surprise >= z if z > 0 else self._surprise <= z)
        series, periods = np.divmod(cells, self.periods)
        far = z * (self.values[series, periods] - times * self.usual(series, periods)) > 0
        return series[far], periods[far]

    def flank(self, series: int, side: range, cycles: int) -> Flank | None:
        """The first `cycles` of a `side`, if a cycle, and three periods, are known. Holidays are passed over."""
        periods, shape = np.arange(side.start, side.stop, side.step), self.shape[series]
        periods = periods[~np.isnan(self.values[series, periods]) & ~self.holiday[periods]][: cycles * self.cycle]
        if len(periods) < max(self.cycle, 3) or not (shape[periods % self.cycle] > 0.1).any():
            return None
        return Flank.of(self.values[series] / self.unit(series), periods, shape)

    def unit(self, series: int) -> float:
        """The amount that is as variable as one event."""
        return 1.0 if self.counts else float(self.spread[series] ** 2)

    def ebb(self, series: int, during: np.ndarray, near: np.ndarray) -> float:
        """The share of its level in the `near` periods that the season and its siblings leave it `during` others."""
        both, phase = np.array([series, 0]), np.arange(self.periods) % self.cycle
        values, usual = self.values[both], self.shape[both] * self.levels[both].mean(axis=1, keepdims=True)
        values[1], usual[1] = values[1] - values[0], usual[1] - usual[0]
        shape = usual / np.maximum(usual.mean(axis=1, keepdims=True), 1e-30)
        shape[~(usual.mean(axis=1) > 0)] = 1
        own, rest = values / np.where(shape > 0.1, shape, np.nan)[:, phase] / self.unit(series)
        return ebb(own, rest, during, near, self.freq.per_year)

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
                if 0.6 * lack < gain < 1.5 * lack and gain > z * self.swing(whole, span) * expected[known].sum():
                    return True
        return False

    def swing(self, series: int, span: range) -> float:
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

    def finding(self, problem: str, series: int, span: range, expected: float, claim: str, **said: Any) -> Finding:
        recorded = np.nansum(self.bottom[self.members(series), span.start : span.stop])
        first, last = self.dates[span[0]], self.dates[span[-1]]
        found = Finding(problem, int(series), first, last, float(recorded), float(expected), claim)
        return replace(found, **self._weighed(series, span, expected), **said)

    def _weighed(self, series: int, span: range, expected: float) -> dict[str, Any]:
        """A finding's `effect`, `share` and whether it is `current`."""
        periods, weights = np.arange(self.periods), recency_weights(self.periods, self.freq)
        usual, shape = self.usual(series, periods), self.shape[series, np.asarray(span) % self.cycle]
        recorded = np.nan_to_num(self.values[series, span.start : span.stop])
        rest = self.usual(0, periods) - usual
        usual[span] = expected * shape / max(shape.sum(), 1e-30)
        return {
            "effect": effect_on_level(usual, span, recorded, weights),
            "share": float(weights @ usual / max(weights @ (usual + rest.clip(0)), 1e-30)),
            "current": bool(self.periods - span.stop < max(_NEW_DAYS / self.freq.days, 2)),
        }

    def forget(self, series: int, span: range) -> None:
        self.mend(self.members(series), span, np.nan)

    def mend(self, members: np.ndarray, span: range, values: np.ndarray | float) -> None:
        """Set these bottom series' values, and judge afresh every series that holds one."""
        if self.bottom is self._recorded:
            self.bottom = self.bottom.copy()
        self.bottom[members, span.start : span.stop] = values
        holders, _ = self._overlaps(members)
        self.values[holders, span.start : span.stop] = self._summed(self.summing[holders], span)
        for block in blocks(self.values[: len(holders)]):
            rows = holders[block]
            fresh = baseline(self.values[rows], self.cycle, self.counts)
            self.levels[rows], self.shape[rows], self.spread[rows], self._surprise[rows] = fresh

    def _summed(self, summing: sparse.csr_array, span: range) -> np.ndarray:
        """A series that lacks a small part is scaled up from the rest."""
        bottom = self.bottom[:, span.start : span.stop].astype(np.float32)
        gappy = np.flatnonzero(np.isnan(bottom.sum(axis=0)))
        values, whole = summing @ (np.fmax(bottom, 0, out=bottom) if len(gappy) else bottom), summing @ self._weight
        for periods in np.array_split(gappy, 1 + len(gappy) // 64):
            share = summing @ (self._weight * ~np.isnan(self.bottom[:, span.start + periods])) / whole
            values[:, periods] /= np.where(share >= _LEAST_KNOWN, share, np.nan)
        return values


def blocks(values: np.ndarray) -> Iterator[slice]:
    """A few rows at a time, so that working arrays stay small however many series there are."""
    at_once = max(_CELLS_AT_ONCE // values.shape[1], 1)
    return (slice(start, min(start + at_once, len(values))) for start in range(0, len(values), at_once))


def runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, start and stop of each run of True along the last axis of a (rows, time) mask."""
    edges = np.flatnonzero(np.diff(mask, axis=1, prepend=False, append=False))
    row, start = np.divmod(edges[::2], mask.shape[1] + 1)
    return row, start, edges[1::2] - edges[::2] + start
