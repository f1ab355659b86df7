"""Calendar, weather and covariate effects, each shrunk toward what the coarser levels found.

A bottom series' coefficients are the sum of one adjustment for each tier, fitted from coarse to fine.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.models.pooled.cascade import Tier, share_down
from hts.models.pooled.counts import Counts
from hts.models.pooled.regression.robust import Prior, Sample, regress, regress_measurable
from hts.models.pooled.regression.terms import Design, SiteTerms
from hts.models.spreading import Spread, runs_of

_LEAST_EVENTS = 400
"""A series with fewer events than this inherits its effects unchanged."""
_DONORS = 12
"""How many of a level's series the prior sizes are learned from."""
_FINER_PRIOR = 0.5
"""An adjustment is first taken to be this much of the size of the total's effect."""
_LEAST_GIVE = 0.05**2
_RECENT_DAYS = 56
_SERIES_AT_ONCE = (48, 128)
_BLOCKS = 16
_BOTTOM_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class SiteEffect:
    terms: SiteTerms
    coefficients: np.ndarray
    """(bottom, terms)"""

    def ahead(self, step: int, paths: int) -> np.ndarray:
        """(bottom, paths) the log effect, with the terms' scenarios dealt out to the paths in turn."""
        future = self.terms.future
        link = np.empty((len(self.coefficients), paths))
        for rows in runs_of(np.arange(len(link)), _BOTTOM_AT_ONCE):
            values = future[self.terms.site[rows], :, step]
            link[rows] = (self.coefficients[rows, None] @ values)[:, 0, np.arange(paths) % future.shape[-1]]
        return link


class Adjustment(NamedTuple):
    """How the series of one tier differ from their parents."""

    tier: Tier
    size: np.ndarray
    """(series, 1) what their rates are multiplied by when every term is zero."""
    coefficients: np.ndarray
    """(series, calendar terms)"""
    give: np.ndarray
    """(series, 1) the variance of each one's log calendar effect. A steady series is the surer of its forecast."""


@dataclass(frozen=True, eq=False)
class Effects:
    design: Design
    mean: np.ndarray
    """(bottom,) the average count."""
    adjustments: list[Adjustment]
    of_sites: list[SiteEffect]
    total: np.ndarray
    """(terms,) the total's coefficients: the calendar's, then the site terms'. The factors replace the baseline."""
    total_covariance: np.ndarray

    def rates(self, calendar: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """(bottom, time) for a (time, terms) `calendar`, before site terms. Each tier shares out its parents' rates."""
        rate, x = np.outer(self.mean.astype(np.float32), lengths), calendar.T.astype(np.float32)
        share_down(rate, ((tier, size * np.exp(delta @ x), give) for tier, size, delta, give in self.adjustments))
        return rate

    def past(self) -> np.ndarray:
        """(bottom, time) the rates over the history, with the site terms."""
        design = self.design
        rate = self.rates(design.calendar.values[: design.periods], design.lengths[: design.periods])
        for effect in self.of_sites:
            for term, coefficients in enumerate(effect.coefficients.T):
                rate *= np.exp(coefficients[:, None] * effect.terms.past[effect.terms.site, term])
        return rate

    def calendar_error(self, freq: Frequency) -> np.ndarray:
        """(horizon, terms) the total's log error for each standard normal error in its calendar effects.

        Such an error matters as far as the future differs from the weeks that set the level.
        """
        past, future = np.split(self.design.calendar.values, [self.design.periods])
        recent, terms = past[-max(round(_RECENT_DAYS / freq.days), 2) :], past.shape[1]
        root = np.linalg.cholesky(self.total_covariance[:terms, :terms] + 1e-14 * np.eye(terms))
        return (future - recent.mean(axis=0)) @ root

    def table(self) -> pd.DataFrame:
        """The total's effects on the log scale."""
        names = self.design.calendar.names + [name for terms in self.design.local for name in terms.names]
        columns = {"term": names, "estimate": self.total, "std_error": np.sqrt(np.diag(self.total_covariance))}
        return pd.DataFrame(columns, index=pd.Index([0] * len(names), dtype=int, name="series"))


def fit_effects(counts: Counts, tiers: list[Tier], design: Design, spread: Spread) -> Effects:
    terms, kept, calendar = len(design.families), slice(len(design.baseline.names), None), len(design.calendar.names)
    mean = counts.events / np.maximum(counts.seen.sum(axis=1), 1)
    expected = counts.seen * mean[:, None].astype(np.float32)
    expected *= design.lengths[: design.periods]
    x = design.calendar.values[: design.periods]
    covariation, by_tier = x.T @ (x - x.mean(axis=0)) / len(x), []
    coefficients = np.zeros((len(mean), terms - kept.start))
    total, total_covariance = np.zeros(terms), np.zeros((terms, terms))

    for tier in tiers:
        found, size = np.zeros((tier.size, terms)), np.ones((tier.size, 1), np.float32)
        if len(rows := _adjustable(tier, counts.events)):
            sample, donors = partial(_sample, tier, counts, expected, design), _donors(rows)
            prior = Prior.first(design.families, 1.0 if tier.is_total else _FINER_PRIOR)
            found[donors], covariance, prior = regress(sample(donors), prior, learn=True)
            if tier.is_total:
                total, total_covariance = found[0], covariance
            blocks = runs_of(rows[~np.isin(rows, donors)], int(np.clip(len(rows) // _BLOCKS, *_SERIES_AT_ONCE)))
            tasks = ((sample(block), prior) for block in blocks)
            for block, each in zip(blocks, spread(regress_measurable, tasks), strict=True):
                found[block] = each
            for block in runs_of(rows, _BOTTOM_AT_ONCE):
                size[block, 0] = np.exp(design.regressors.drift(found[block])).mean(axis=1)
            if tier is not tiers[-1]:
                _adjust(expected, tier, rows, found.astype(np.float32), design)
        coefficients += found[tier.group, kept]
        whole = (tier.summing * mean) @ coefficients[:, :calendar] / np.maximum(tier.summing @ mean, 1e-30)[:, None]
        give = (_LEAST_GIVE + np.vecdot(whole @ covariation, whole)[:, None]).astype(np.float32)
        by_tier.append(Adjustment(tier, size, found[:, kept][:, :calendar].astype(np.float32), give))

    edges = np.cumsum([calendar, *(len(each.names) for each in design.local)])
    of_sites = list(map(SiteEffect, design.local, map(np.copy, np.split(coefficients, edges[:-1], axis=1)[1:])))
    return Effects(design, mean, by_tier, of_sites, total[kept], total_covariance[kept, kept])


def _adjust(expected: np.ndarray, tier: Tier, rows: np.ndarray, adjustments: np.ndarray, design: Design) -> None:
    """Multiply the (bottom, time) `expected` by the effects of these series' (series, terms) `adjustments`."""
    for part in runs_of(np.flatnonzero(np.isin(tier.group, rows)), _BOTTOM_AT_ONCE):
        link = design.regressors.link(adjustments[tier.group[part]], design.own_at_bottom(part))
        expected[part] *= np.exp(link, out=link)


def _adjustable(tier: Tier, events: np.ndarray) -> np.ndarray:
    """The series that have enough events and are not all of their parent, the busiest first."""
    size = tier.summing @ events
    rows = np.flatnonzero((size >= (1 if tier.is_total else _LEAST_EVENTS)) & (tier.shares(events) < 1))
    return rows[np.argsort(-size[rows], kind="stable")]


def _donors(rows: np.ndarray) -> np.ndarray:
    """A few of `rows`, spread over their busier half."""
    return rows[np.unique(np.linspace(0, (len(rows) - 1) / 2, _DONORS).astype(int))]


def _sample(tier: Tier, counts: Counts, expected: np.ndarray, design: Design, rows: np.ndarray) -> Sample:
    summing = tier.summing[rows]
    return Sample(
        design.regressors, (summing @ counts.y).astype(float), summing @ expected, design.own(summing * counts.events)
    )
