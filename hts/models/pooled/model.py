"""The `pooled` model. A bottom series' rate is

    its size × its calendar, weather and covariate effects × one moving factor for each level above it.

The total's factor is fitted to the total. Every other is fitted given its parent's actual counts, so it
describes a share, and a shock to the parent is counted once.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hts.errors import InputError
from hts.models.base import Fit, Model
from hts.models.history import History
from hts.models.pooled.cascade import Tier, cascade, over_siblings
from hts.models.pooled.dynamics import Dynamics, dispersion, fit_dynamics, steadiness
from hts.models.pooled.effects import Effects, fit_effects
from hts.models.pooled.simulator import Simulator
from hts.models.pooled.terms import SiteTerms, Terms, baseline_terms, calendar_terms, site_terms

_WEATHER_SCENARIOS = 500
_LEAST_NOISE = 0.02
_RECENT_DAYS = 56
_RAKINGS = 3


class Pooled(Model):
    name = "pooled"
    block_size = None

    def fit(self, history: History) -> Fit:
        hierarchy, periods, dtype = history.hierarchy, history.periods, history.values.dtype
        y, observed, unit = bottom_counts(history)
        tiers = cascade(hierarchy)

        calendar, local = calendar_terms(history), site_terms(history, _WEATHER_SCENARIOS)
        effects = fit_effects(y, observed, tiers, baseline_terms(history), calendar, local)
        edges = np.cumsum([len(calendar.names), *(len(terms.names) for terms in local)])
        of_calendar, *of_local = np.split(effects.coefficients, edges[:-1], axis=1)
        link = of_calendar.astype(np.float32) @ calendar.values.T.astype(np.float32)
        for terms, coefficients in zip(local, of_local, strict=True):
            for term in range(len(terms.names)):
                link[:, :periods] += coefficients[:, term, None] * terms.past[terms.site, term]
        rate = np.exp(link, out=link)
        rate *= (y.sum(axis=1) / np.maximum((rate[:, :periods] * observed).sum(axis=1), 1e-30))[:, None]

        expected, fitted, mean = (
            rate[:, :periods] * observed,
            rate[:, :periods],
            rate[:, periods:].astype(float),
        )
        noise = np.clip(dispersion(y, expected, np.ones(len(y))), _LEAST_NOISE, 1)
        factors = []
        for tier in tiers:
            factor, before, after = _fit_factor(tier, y, expected, noise, history)
            fitted *= before[tier.group]
            expected *= after[tier.group]
            _apply_factor(factor, mean)
            factors.append(factor)

        constant = np.flatnonzero(observed.all(axis=1) & (y == y[:, :1]).all(axis=1))
        mean[constant], fitted[constant] = y[constant, :1], y[constant]
        simulator = Simulator(
            mean=mean.astype(dtype),
            noise=noise,
            unit=unit,
            calendar_error=_calendar_error(calendar, effects, history),
            local=list(zip(local, of_local, strict=True)),
            calming=[(factor.tier, factor.calming) for factor in factors if factor.calming.any()],
            constant=constant,
            summing=hierarchy.summing,
            **_shocks(factors, mean.sum(axis=1)),
        )
        residuals = history.residuals(hierarchy.aggregate(fitted.astype(dtype, copy=False) * unit))
        return Fit(residuals, simulator, tables={"effects": _effects_table(effects, calendar, local)})


@dataclass(frozen=True, eq=False)
class _Factor:
    tier: Tier
    dynamics: Dynamics
    """For every series of the tier; all zero for those that have no factor of their own."""
    calming: np.ndarray
    """(series,) how much of the noise of its parts' sum a series does not show, as a share of its size."""


def bottom_counts(history: History) -> tuple[np.ndarray, np.ndarray, float]:
    """The (bottom, time) counts, zero where not observed; the mask of those observed; and their unit."""
    rows = history.hierarchy.bottom.rows
    values, observed = history.values[rows], history.observed[rows]
    if (values < 0).any():
        raise InputError("The model pooled cannot fit negative values. Use --models ets.")
    unit = 1.0 if history.counts else _unit(values)
    return (values * observed / unit).astype(np.float32), observed, unit


def _unit(values: np.ndarray) -> float:
    """Data that are not counts are counted in units so small that Poisson noise is the lesser part."""
    mean = values.mean(axis=1)
    if not (mean > 0).any():
        return 1.0
    jitter = (np.diff(values, axis=1) ** 2).mean(axis=1)[mean > 0] / 2 / mean[mean > 0]
    return float(max(np.quantile(jitter, 0.25) / 4, 1e-6 * mean.max()))


def _fit_factor(
    tier: Tier, y: np.ndarray, expected: np.ndarray, noise: np.ndarray, history: History
) -> tuple[_Factor, np.ndarray, np.ndarray]:
    """A tier's factors, and their (series, time) values before and after each observation."""
    events = y.sum(axis=1, dtype=float)
    counts, exposure, share = tier.summing @ y, tier.summing @ expected, tier.shares(events)
    tier.scale_to_parents(exposure, counts)
    size = tier.summing @ events
    rows = np.flatnonzero((size > 0) & (share < 0.999))
    whole = Dynamics(*(np.zeros((tier.size, *shape)) for shape in ((history.horizon,), (4, 4), (5,), (4,))))
    trace, steady = np.zeros((2, *counts.shape), np.float32), np.ones(tier.size)
    if len(rows):
        # Given the parent's count, a child's is binomial rather than Poisson.
        given_parent = (1 - share[rows]) * (tier.summing @ (events * noise))[rows] / size[rows]
        # Under several parents a series looks steady just because they have explained some of its noise.
        if len(tier.parents) <= 1:
            steady[rows] = steadiness(counts[rows], exposure[rows], given_parent)
        dynamics, trace[:, rows] = fit_dynamics(
            counts[rows], exposure[rows], given_parent * steady[rows], history.freq, history.horizon
        )
        for name, values in vars(dynamics).items():
            getattr(whole, name)[rows] = values
    return _Factor(tier, whole, 1 - np.sqrt(steady)), *np.exp(trace, out=trace)


def _apply_factor(factor: _Factor, mean: np.ndarray) -> None:
    """Multiply the (bottom, horizon) `mean` by a tier's forecast factors, keeping every parent's total."""
    tier, growth = factor.tier, np.exp(factor.dynamics.forecast)
    before = tier.summing @ mean
    for parents in tier.parents * _RAKINGS:
        growth *= over_siblings(parents, before) / np.maximum(over_siblings(parents, before * growth), 1e-300)
    mean *= growth[tier.group]


def _shocks(factors: list[_Factor], sizes: np.ndarray) -> dict[str, Any]:
    """All tiers' shocks, stacked. Siblings' are drawn apart, a little wider, and then centred."""
    shares = np.concatenate([factor.tier.shares(sizes) for factor in factors])
    widening = 1 / np.maximum(1 - shares, 0.05)
    covariance = np.concatenate([factor.dynamics.covariance for factor in factors]) * widening[:, None, None]
    variances = np.concatenate([factor.dynamics.variances for factor in factors]) * widening[:, None]
    values, vectors = np.linalg.eigh(covariance)
    # The symmetric root, since an eigenvector's sign can flip with rounding error.
    roots = vectors * np.sqrt(np.maximum(values, 0))[:, None] @ vectors.mT
    centring = []
    for which in reversed(range(max(len(factor.tier.parents) for factor in factors))):
        blocks = [[*factor.tier.parents[which:], sparse.csr_array((1, factor.tier.size))][0] for factor in factors]
        siblings = sparse.csr_array(sparse.block_diag(blocks, "csr", np.float32))
        weights = np.concatenate([factor.tier.shares(sizes, which) for factor in factors]).astype(np.float32)
        centring.append((sparse.csr_array(siblings * weights), sparse.csr_array(siblings.T)))
    return {
        "roots": roots.astype(np.float32),
        "sizes": np.sqrt(variances).astype(np.float32),
        "decay": np.concatenate([factor.dynamics.kept for factor in factors], dtype=np.float32),
        "centring": centring,
        "reach": sparse.csr_array(sparse.vstack([factor.tier.summing for factor in factors]).T),
    }


def _calendar_error(calendar: Terms, effects: Effects, history: History) -> np.ndarray:
    """An error in the effects matters as far as the future differs from the weeks that set the level."""
    recent = max(round(_RECENT_DAYS / history.freq.days), 2)
    past, future = np.split(calendar.values, [history.periods])
    terms = len(calendar.names)
    root = np.linalg.cholesky(effects.total_covariance[:terms, :terms] + 1e-14 * np.eye(terms))
    return (future - past[-recent:].mean(axis=0)) @ root


def _effects_table(effects: Effects, calendar: Terms, local: list[SiteTerms]) -> pd.DataFrame:
    """The total's effects on the log scale."""
    names = calendar.names + [name for terms in local for name in terms.names]
    errors = np.sqrt(np.diag(effects.total_covariance))
    columns = {"term": names, "estimate": effects.total, "std_error": errors}
    return pd.DataFrame(columns, index=pd.Index([0] * len(names), dtype=int, name="series"))
