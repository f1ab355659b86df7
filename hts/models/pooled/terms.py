"""The pooled model's regressors, each with a family that shares one learned prior size."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from hts.models.design import fourier_terms
from hts.models.history import History
from hts.models.weather import Outlook

_FESTIVE_DAYS = {
    "24 December": [1224],
    "25 December": [1225],
    "26 December": [1226],
    "27-30 December": [1227, 1228, 1229, 1230],
    "31 December": [1231],
    "1 January": [101],
    "2-4 January": [102, 103, 104],
}
_RARE = 0.1
"""An indicator that is on less often than this marks single days, which have days before and after."""
_MOST_RAMPS = 48
_LAG_DAYS = 7
_HOT = 0.85
_WEATHER_SCENARIOS = 500


class Family(NamedTuple):
    name: str
    size: float
    """The prior standard deviation of a log effect, before the data have spoken."""
    learned: bool = True


FREE = Family("free", 10.0, learned=False)
TREND = Family("trend", 0.2, learned=False)
DRIFT = Family("drift", 0.02)
WEEKDAY = Family("weekday", 0.1)
YEARLY = Family("yearly", 0.08)
HOLIDAY = Family("holiday", 0.1)
NEAR_HOLIDAY = Family("near holiday", 0.03)
LENGTH = Family("length", 0.3)
WEATHER = Family("weather", 0.02)
COVARIATE = Family("covariate", 0.3)


@dataclass(frozen=True, eq=False)
class Terms:
    names: list[str]
    families: list[Family]
    values: np.ndarray
    """(time + horizon, terms)"""

    @classmethod
    def of(cls, named: dict[str, tuple[Family, np.ndarray]], length: int) -> "Terms":
        columns = np.array([values for _, values in named.values()], float).reshape(len(named), length).T
        return cls(list(named), [family for family, _ in named.values()], columns)


def baseline_terms(history: History) -> Terms:
    """A trend and a random walk, which stand in for the moving level while effects are estimated."""
    periods, days = history.periods, history.freq.days
    time = np.arange(periods)
    terms = {"intercept": (FREE, np.ones(periods)), "trend": (TREND, (time - periods / 2) * days / 365.25)}
    width = max(28 / days, 1, periods / _MOST_RAMPS)
    for start in np.arange(periods - 1 - width, -width, -width):
        ramp = np.clip((time - start) / width, 0, 1)
        terms[f"ramp {start}"] = (DRIFT, (ramp - ramp.mean()) * np.sqrt(width * days / 28))
    return Terms.of(terms, periods)


def period_lengths(history: History) -> np.ndarray:
    timeline, freq = history.timeline, history.freq
    return (((freq.last_days(timeline) - freq.first_days(timeline)).days.to_numpy() + 1) / freq.days).astype(np.float32)


def festive_days(days: pd.DatetimeIndex) -> dict[str, np.ndarray]:
    return {name: np.isin(100 * days.month + days.day, dates) for name, dates in _FESTIVE_DAYS.items()}


def calendar_terms(history: History) -> Terms:
    timeline, freq = history.timeline, history.freq
    terms: dict[str, tuple[Family, np.ndarray]] = {}
    if freq.name == "day":
        for name in timeline[:7].sort_values(key=lambda days: days.dayofweek).day_name():
            terms[name] = (WEEKDAY, (timeline.day_name() == name) - 1 / 7)
    if history.periods >= int(freq.per_year):
        # Smaller faster waves make the yearly pattern smooth unless the data insist.
        for name, wave in fourier_terms(len(timeline), freq.per_year, pairs=10).items():
            terms[name] = (YEARLY, wave / int(name.split("_")[1]) ** 2)
    for name, column in history.calendar.items():
        terms[str(name)] = (HOLIDAY, column.to_numpy(float) / max(column.abs().max(), 1))
    if freq.name in ("day", "week"):
        for name, values in _holiday_terms(history).items():
            terms.setdefault(name, values)
    else:
        terms |= _length_terms(history)
    seen = {name: term for name, term in terms.items() if np.ptp(term[1][: history.periods]) > 0}
    return Terms.of(seen, len(timeline))


def _length_terms(history: History) -> dict[str, tuple[Family, np.ndarray]]:
    """Demand is first taken to grow with a period's days. A stock does not, and a clinic's grows with its weekdays."""
    timeline, freq = history.timeline, history.freq
    first, last = (days.to_numpy("datetime64[D]") for days in (freq.first_days(timeline), freq.last_days(timeline)))
    lengths = period_lengths(history)
    weekdays = np.busday_count(first, last + 1) / (lengths * freq.days * 5 / 7)
    return {"length": (LENGTH, np.log(lengths)), "share of weekdays": (LENGTH, np.log(weekdays))}


def _holiday_terms(history: History) -> dict[str, tuple[Family, np.ndarray]]:
    timeline, freq = history.timeline, history.freq
    days = pd.date_range(freq.first_days(timeline)[0], freq.last_days(timeline)[-1])

    def by_period(marked: np.ndarray) -> np.ndarray:
        return np.asarray(marked).reshape(len(timeline), -1).mean(axis=1)

    terms = {name: (HOLIDAY, by_period(marked)) for name, marked in festive_days(days).items()}
    for name, dates in history.holidays.groupby(history.holidays).groups.items():
        terms[str(name)] = (NEAR_HOLIDAY, by_period(days.isin(dates)))
    working_day = np.asarray(timeline.dayofweek < 5)
    for name, column in history.calendar.items():
        on = column.to_numpy(float)
        if (
            name in ("christmas_day", "new_years_day")
            or not 0 <= on[: history.periods].min() <= on[: history.periods].mean() < _RARE
        ):
            continue
        for when, lag in (("before", -1), ("after", 1), ("two after", 2)):
            terms[f"{when} {name}"] = (NEAR_HOLIDAY, history.shifted(str(name), lag) * (on == 0))
        if freq.name == "day":
            terms[f"{name} on a working day"] = (NEAR_HOLIDAY, on * working_day)
    return terms


@dataclass(frozen=True, eq=False)
class SiteTerms:
    """Regressors that differ by site."""

    names: list[str]
    family: Family
    site: np.ndarray
    """(bottom,)"""
    past: np.ndarray
    """(sites, terms, time)"""
    future: np.ndarray
    """(sites, terms, horizon, scenarios)"""

    def averaged(self, weights: sparse.csr_array) -> np.ndarray:
        """(series, terms, time) `past`, averaged over bottom series with (series, bottom) `weights`."""
        bottom = len(self.site)
        by_site = weights @ sparse.csr_array((np.ones(bottom), (np.arange(bottom), self.site)))
        shares = by_site.toarray() / weights.sum(axis=1)[:, None]
        return np.tensordot(shares, self.past[: shares.shape[1]], axes=1)


@dataclass(frozen=True, eq=False)
class Design:
    """All the regressors, in the order of their coefficients."""

    baseline: Terms
    calendar: Terms
    local: list[SiteTerms]
    lengths: np.ndarray
    """(time + horizon,) each period's days over the mean, which is an offset."""

    @classmethod
    def of(cls, history: History) -> "Design":
        local = site_terms(history, _WEATHER_SCENARIOS)
        return cls(baseline_terms(history), calendar_terms(history), local, period_lengths(history))

    @property
    def periods(self) -> int:
        return len(self.baseline.values)

    @cached_property
    def families(self) -> list[Family]:
        local = [part.family for part in self.local for _ in part.names]
        return self.baseline.families + self.calendar.families + local

    @cached_property
    def shared(self) -> np.ndarray:
        """(time, terms) those that are the same for every series."""
        return np.hstack([self.baseline.values, self.calendar.values[: self.periods]])

    @cached_property
    def timing_error(self) -> np.ndarray:
        """(baseline terms, time) the log variance that a squared coefficient adds around its ramp.

        A sudden change may fall anywhere within a ramp. Unless those days count for little, the yearly
        pattern bends to fit the edge of a pandemic, and then repeats it every year.
        """
        ramps = self.baseline.values.T * np.array([family == DRIFT for family in self.baseline.families])[:, None]
        return (np.gradient(ramps, axis=1) != 0) * np.ptp(ramps, axis=1, keepdims=True) ** 2 / 3

    def own(self, weights: sparse.csr_array) -> np.ndarray:
        """(series, site terms, time) for series that weigh the bottom ones by (series, bottom) `weights`."""
        none = np.zeros((weights.shape[0], 0, self.periods))
        return np.concatenate([none, *(part.averaged(weights) for part in self.local)], axis=1)

    def own_at_bottom(self, rows: np.ndarray) -> np.ndarray:
        """(rows, site terms, time)"""
        none = np.zeros((len(rows), 0, self.periods))
        return np.concatenate([none, *(part.past[part.site[rows]] for part in self.local)], axis=1)

    def link(self, coefficients: np.ndarray, own: np.ndarray) -> np.ndarray:
        """(series, time) xᵀβ, from the shared terms and each series' `own`."""
        of_shared, of_own = np.split(coefficients, [self.shared.shape[1]], axis=1)
        return of_shared @ self.shared.T + (np.einsum("nk,nkt->nt", of_own, own) if own.size else 0)


def site_terms(history: History, scenarios: int) -> list[SiteTerms]:
    parts, periods = [], history.periods
    if (known := history.covariates) is not None:
        past = known.values[..., :periods]
        # Relative to its usual size, so that one coefficient suits large and small sites alike.
        size = np.maximum(np.abs(past).mean(axis=-1, keepdims=True), past.std(axis=-1, keepdims=True))
        scaled = (known.values - past.mean(axis=-1, keepdims=True)) / np.where(size > 0, size, np.inf)
        parts.append(
            SiteTerms(list(known.names), COVARIATE, known.site, scaled[..., :periods], scaled[..., periods:, None])
        )
    if history.weather is not None:
        parts.append(_weather_terms(history, scenarios))
    return parts


def _weather_terms(history: History, scenarios: int) -> SiteTerms:
    """Today's temperature, its excess on hot days, and last week's, since cold acts slowly."""
    outlook, freq = Outlook(history), history.freq
    starts = freq.first_days(history.timeline)
    days = pd.date_range(starts[0], outlook.days[-1])
    edges = days.get_indexer(starts)
    before = days[: edges[history.periods]]
    # Before the record starts, the climate stands in, and the yearly terms explain the same.
    daily = outlook.past(before)[:, 0]
    daily = np.where(np.isnan(daily), outlook.climate.normal(before)[:, 0], daily)

    def by_period(values: np.ndarray, firsts: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, firsts, axis=1) / np.diff(firsts, append=values.shape[1])[:, None]

    past = by_period(daily[..., None], edges[: history.periods])
    ahead = outlook.sample(scenarios, history.rng("pooled", "weather"))[:, 0]
    ahead = by_period(ahead, edges[history.periods :] - len(before))
    centre, spread = past.mean(axis=1, keepdims=True), np.maximum(past.std(axis=1, keepdims=True), 0.1)
    past, ahead = (past - centre) / spread, (ahead - centre) / spread
    hot = np.quantile(past, _HOT, axis=1, keepdims=True)
    lags = max(1, round(_LAG_DAYS / history.freq.days))

    def terms(values: np.ndarray, before: np.ndarray) -> np.ndarray:
        joined = np.concatenate([before + 0 * values[:, :1], values[:, :-1]], axis=1)
        earlier = np.lib.stride_tricks.sliding_window_view(joined, lags, axis=1).mean(axis=-1)
        return np.stack([values, 3 * np.maximum(values - hot, 0), earlier], axis=1)

    names = ["temperature", "heat", "temperature before"]
    first = past[:, :1].repeat(lags, axis=1)
    return SiteTerms(names, WEATHER, outlook.known.site, terms(past, first)[..., 0], terms(ahead, past[:, -lags:]))
