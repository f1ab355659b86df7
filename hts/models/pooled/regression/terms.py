"""The pooled model's design: a baseline, the calendar, and terms that differ by site."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.frequency import Frequency
from hts.models.history import History
from hts.models.pooled.regression.calendar_terms import calendar_terms, period_lengths
from hts.models.pooled.regression.families import COVARIATE, DRIFT, FREE, MARKED, TREND, WEATHER, Family, Terms
from hts.models.pooled.regression.regressors import Regressors
from hts.models.weather.outlook import Outlook
from hts.numerics.features import grouping

_MOST_RAMPS = 48
_LONGEST_LAG = 21
_KNOTS = (0.15, 0.5, 0.85, 0.97)
"""The quantiles of a site's own temperatures at which the slope may change."""
_WEATHER_SCENARIOS = 500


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
        shares = (weights.astype(float) @ grouping(self.site).T).toarray() / weights.sum(axis=1)[:, None]
        return np.tensordot(shares, self.past[: shares.shape[1]], axes=1)


@dataclass(frozen=True, eq=False)
class Design:
    """All the regressors, in the order of their coefficients."""

    baseline: Terms
    calendar: Terms
    local: list[SiteTerms]
    lengths: np.ndarray
    """(time + horizon,) each period's days over the mean, which is an offset."""
    freq: Frequency

    @classmethod
    def of(cls, history: History, with_sites: bool = True) -> "Design":
        local = site_terms(history, _WEATHER_SCENARIOS) if with_sites else []
        return cls(baseline_terms(history), calendar_terms(history), local, period_lengths(history), history.freq)

    @property
    def periods(self) -> int:
        return len(self.baseline.values)

    @cached_property
    def families(self) -> list[Family]:
        local = [part.family for part in self.local for _ in part.names]
        return self.baseline.families + self.calendar.families + local

    @property
    def marked(self) -> dict[str, np.ndarray]:
        """The (time + horizon,) days of each marked date."""
        terms = zip(self.calendar.names, self.calendar.families, self.calendar.values.T, strict=True)
        return {name: values > 0 for name, family, values in terms if family == MARKED}

    @cached_property
    def regressors(self) -> Regressors:
        shared = np.hstack([self.baseline.values, self.calendar.values[: self.periods]])
        return Regressors(shared, np.array([family == DRIFT for family in self.baseline.families]), self.freq)

    def own(self, weights: sparse.csr_array) -> np.ndarray:
        """(series, site terms, time) for series that weigh the bottom ones by (series, bottom) `weights`."""
        none = np.zeros((weights.shape[0], 0, self.periods))
        return np.concatenate([none, *(part.averaged(weights) for part in self.local)], axis=1)

    def own_at_bottom(self, rows: np.ndarray) -> np.ndarray:
        """(rows, site terms, time)"""
        none = np.zeros((len(rows), 0, self.periods))
        return np.concatenate([none, *(part.past[part.site[rows]] for part in self.local)], axis=1)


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
    """Heat acts steeply, and over a few days. Cold acts slowly, and people get used to a warm month."""
    outlook, freq = Outlook(history), history.freq
    starts = freq.first_days(history.timeline)
    days = pd.date_range(starts[0], outlook.days[-1])
    edges = days.get_indexer(starts)
    before = days[: edges[history.periods]]
    daily = outlook.past(before)[:, 0, :, None]
    known = daily[:, ~np.isnan(daily[0, :, 0])] if np.isfinite(daily).any() else outlook.known.observed[:, 0, :, None]
    centre, spread = known.mean(axis=1, keepdims=True), np.maximum(known.std(axis=1, keepdims=True), 0.1)
    cold, warm, hot, extreme = np.quantile((known - centre) / spread, _KNOTS, axis=1, keepdims=True)
    # Where there is no record the climate stands in, and the yearly terms explain the same.
    past = (np.where(np.isnan(daily), outlook.climate.normal(before)[:, 0, :, None], daily) - centre) / spread
    ahead = (outlook.sample(scenarios, history.rng("pooled", "weather"))[:, 0] - centre) / spread

    def terms(values: np.ndarray, earlier: np.ndarray, firsts: np.ndarray) -> dict[str, np.ndarray]:
        """Each (sites, periods, scenarios), from daily `values` and the `_LONGEST_LAG` days before them."""
        joined = np.concatenate([earlier + 0 * values[:, :1], values], axis=1)
        heat = 2 * np.maximum(joined - hot, 0)
        named = {
            "temperature": values,
            "cold": 2 * np.maximum(cold - values, 0),
            "warmth": np.maximum(values - warm, 0),
            "heat": heat[:, _LONGEST_LAG:],
            "extreme heat": 2 * np.maximum(values - extreme, 0),
            "temperature yesterday": _lagged_mean(joined, 1),
            "heat before": _lagged_mean(heat, 3),
            "temperature before": _lagged_mean(joined, 7),
            "temperature over weeks before": _lagged_mean(joined, _LONGEST_LAG),
        }
        lengths = np.diff(firsts, append=values.shape[1])[:, None]
        return {name: np.add.reduceat(each, firsts, axis=1) / lengths for name, each in named.items()}

    lead_in = np.concatenate([past[:, :1].repeat(_LONGEST_LAG, axis=1), past], axis=1)
    of_past = terms(past, lead_in[:, :_LONGEST_LAG], edges[: history.periods])
    of_ahead = terms(ahead, lead_in[:, -_LONGEST_LAG:], edges[history.periods :] - len(before))
    past_terms, future_terms = (np.stack(list(each.values()), axis=1) for each in (of_past, of_ahead))
    return SiteTerms(list(of_past), WEATHER, outlook.known.site, past_terms[..., 0], future_terms)


def _lagged_mean(joined: np.ndarray, days: int) -> np.ndarray:
    """For each day after the first `_LONGEST_LAG`, the mean of the `days` before it."""
    sums = np.pad(joined.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
    return (sums[:, _LONGEST_LAG:-1] - sums[:, _LONGEST_LAG - days : -1 - days]) / days
