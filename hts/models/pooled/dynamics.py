"""How the total, and each series' share of its parent, move over time.

How fast things move is not estimated once but averaged over many settings, each weighted by how well it
would have forecast. Series that are fitted together pool that evidence, so a sparse one moves as its peers do.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from hts.data.frequency import Frequency
from hts.models.pooled.filter import Filtered, Runs, observations, run_filter
from hts.models.pooled.noise import dispersion, without_spikes
from hts.models.pooled.settings import Settings, prior_settings, response
from hts.models.pooled.volatility import local_volatility

_RUNS = 4096
_INDEPENDENCE = 8
"""The fixed prior counts as this many peers."""
_EVIDENCE_HALF_LIFE_YEARS = 1.5
_TEMPERING = 0.4
"""What the likelihood of days or weeks counts for. Their one-step errors say only so much of months ahead."""


@dataclass(frozen=True, eq=False)
class Dynamics:
    forecast: np.ndarray
    """(series, horizon) the log rate."""
    covariance: np.ndarray
    """(series, 4, 4) of the states at the origin."""
    innovations: np.ndarray
    """(series, 4) the variance that each state gains in a period."""
    kept: np.ndarray
    """(series, 4) the share of each state that is left after a period."""
    white: np.ndarray
    """(series,) the variance of the shock that lasts one period."""
    feed: np.ndarray
    """(series,) the share of the fast shock that is added to the slow one in a period."""

    @classmethod
    def still(cls, series: int, horizon: int) -> "Dynamics":
        return cls(*(np.zeros((series, *shape)) for shape in ((horizon,), (4, 4), (4,), (4,), (), ())))

    def put(self, rows: np.ndarray, part: "Dynamics") -> None:
        for name, values in vars(part).items():
            getattr(self, name)[rows] = values


class Track(NamedTuple):
    """(series, time) a factor over the history."""

    before: np.ndarray
    """As it was forecast one period earlier."""
    after: np.ndarray
    """As it turned out, given that period's count."""


def fit_dynamics(
    y: np.ndarray, expected: np.ndarray, noise: np.ndarray, freq: Frequency, horizon: int, of_shares: bool
) -> tuple[Dynamics, Track]:
    """Filter (series, time) counts whose variance at a known rate is `noise` times their mean."""
    spread, periods = dispersion(y, expected, noise), y.shape[1]
    volatility = local_volatility(without_spikes(y, expected, spread), expected, freq)
    data = observations(y, expected, volatility.weight * _recency(periods, freq), volatility)
    settings = prior_settings(int(np.clip(2 ** np.floor(np.log2(_RUNS / len(y))), 32, 1024)), freq, of_shares)
    white = _white_variance(spread - noise, expected, settings)

    def runs(series: np.ndarray, setting: np.ndarray) -> Runs:
        return Runs(series, setting, white[series, setting], noise[series], white.max(axis=1)[series])

    filtered = run_filter(data, settings, runs(*np.indices(white.shape).reshape(2, -1)), False)
    weights = _pooled_posterior((_TEMPERING if freq.days <= 7 else 1) * filtered.likelihood.reshape(white.shape))
    trace = run_filter(data, settings, runs(np.arange(len(y)), weights.argmax(axis=1)), True).trace
    mixture = _mixture(weights, filtered, settings, white, horizon)
    mixture.innovations[:, 2] += volatility.ahead
    if (years := periods / freq.per_year) >= 1:
        # A yearly pattern fitted to few years has absorbed some of their lasting shocks, so the states vary more.
        for variances in (mixture.covariance, mixture.innovations):
            variances *= 1 + 1 / years**2
    return mixture, Track(*np.exp(trace, out=trace))


def _recency(periods: int, freq: Frequency) -> np.ndarray:
    """(time,) weights that fade into the past, and add up to the number of equal ones that would say as much."""
    weights = 0.5 ** (np.arange(periods, 0, -1, dtype=np.float32) / (_EVIDENCE_HALF_LIFE_YEARS * freq.per_year))
    return weights * weights.sum() / (weights @ weights)


def _white_variance(overdispersion: np.ndarray, expected: np.ndarray, settings: Settings) -> np.ndarray:
    """(series, settings) what neither counting noise nor the states explain of the jitter between periods."""
    typical = np.einsum("nt,nt->n", expected, expected, dtype=float) / expected.sum(axis=1, dtype=float)
    excess = np.maximum(overdispersion, 0) / typical
    return np.maximum(excess[:, None] - settings.jitter, 0) * settings.white_share


def _pooled_posterior(likelihood: np.ndarray) -> np.ndarray:
    """(series, settings) posterior weights, where each series' prior is its peers' posterior."""
    weights = softmax(likelihood, axis=1)
    for _ in range(5):
        peers = np.maximum(weights.sum(axis=0) - weights, 0) + _INDEPENDENCE / weights.shape[1]
        weights = softmax(likelihood + np.log(peers), axis=1)
    return weights


def _mixture(weights: np.ndarray, filtered: Filtered, settings: Settings, white: np.ndarray, horizon: int) -> Dynamics:
    """One process for each series, with the mean and the variances of its weighted settings."""
    states = filtered.state.reshape(*weights.shape, 4)
    apart = states - np.einsum("nk,nki->ni", weights, states)[:, None]
    within = np.einsum("nk,nkij->nij", weights, filtered.covariance.reshape(*weights.shape, 4, 4))
    between = np.einsum("nk,nki,nkj->nij", weights, apart, apart)
    reach, fast = response(settings.kept, settings.feed, horizon), weights * settings.innovations[:, 3]
    return Dynamics(
        forecast=np.tensordot(weights[..., None] * states, reach, axes=2),
        covariance=within + between,
        innovations=weights @ settings.innovations,
        kept=_typical_kept(weights, settings),
        white=(weights * white).sum(axis=1),
        feed=fast @ settings.feed / fast.sum(axis=1),
    )


def _typical_kept(weights: np.ndarray, settings: Settings) -> np.ndarray:
    """(series, 4) the ρ at which each decaying state has the mixture's lasting variance, q / (1 − ρ²)."""
    innovations, kept = settings.innovations[:, 1:], settings.kept[:, 1:]
    lasting = weights @ (innovations / (1 - kept**2))
    return np.column_stack([np.ones(len(weights)), np.sqrt(1 - weights @ innovations / lasting)])
