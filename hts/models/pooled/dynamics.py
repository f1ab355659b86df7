"""How the total, and each series' share of its parent, move over time.

How fast things move is not estimated once but averaged over many settings, each weighted by how well it
would have forecast. Series that are fitted together pool that evidence, so a sparse one moves as its peers do.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from hts.data.frequency import Frequency
from hts.models.pooled.filter import Filtered, Runs, observations, run_filter
from hts.models.pooled.noise import dispersion, without_spikes
from hts.models.pooled.rolling_origin import NO_ORIGINS, rolling_origins
from hts.models.pooled.settings import Settings, prior_settings, response
from hts.models.pooled.volatility import Volatility, local_volatility, seasonal_spread

_RUNS = 4096
_INDEPENDENCE = 8
"""The fixed prior counts as this many peers."""
_EVIDENCE_HALF_LIFE_YEARS = 2
_ABSORBED = 1.4
_LEAST_JUDGED = 5
"""Smaller counts' errors are too far from normal to judge a spread by."""
_TEMPERINGS = np.array([[1.0, 0.0], [0.2, 0.5]])
"""What one-step and rolling-origin evidence count for in two sets of weights, which are averaged. The second
discounts both: one-step errors say only so much about months ahead, and the windows overlap."""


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
    scale: np.ndarray
    """(series, horizon) how much wider than the states say its deviations are, at that time of year."""

    @classmethod
    def still(cls, series: int, horizon: int) -> "Dynamics":
        return cls(*(np.zeros((series, *shape)) for shape in ((horizon,), (4, 4), (4,), (4,), (), (), (horizon,))))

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
    y: np.ndarray,
    expected: np.ndarray,
    noise: np.ndarray,
    freq: Frequency,
    horizon: int,
    of_shares: bool,
    budget: int = _RUNS,
) -> tuple[Dynamics, Track]:
    """Filter (series, time) counts whose variance at a known rate is `noise` times their mean."""
    volatility, series = local_volatility(y, expected, freq), np.arange(len(y))
    weight = volatility.weight * _recency(y.shape[1], freq)
    data = observations(y, expected, weight, volatility)
    settings = prior_settings(_settings_count(budget / len(y)), freq, of_shares)
    spread = dispersion(y, expected, noise)
    white = _white_variance(spread - noise, expected, settings)
    rolling = rolling_origins(without_spikes(y, expected, spread), expected, noise, weight, freq)

    def runs(series: np.ndarray, setting: np.ndarray) -> Runs:
        return Runs(series, setting, white[series, setting], noise[series], white.max(axis=1)[series])

    filtered = run_filter(data, settings, runs(*np.indices(white.shape).reshape(2, -1)), rolling, False)
    weights = _weights(filtered.evidence.reshape(2, *white.shape), bool(rolling.weight.any()))
    trace = run_filter(data, settings, runs(series, weights.argmax(axis=1)), NO_ORIGINS, True).trace
    scale = seasonal_spread(trace[2], volatility.weight * (expected > _LEAST_JUDGED), freq, horizon)
    extra_variance = _extra_variance(weights, filtered, volatility)
    mixture = _mixture(weights, filtered, settings, white, extra_variance, scale)
    optimism = _optimism(y.shape[1] / freq.per_year)
    widened = replace(mixture, covariance=optimism * mixture.covariance, innovations=optimism * mixture.innovations)
    return widened, Track(*np.exp(trace[:2], out=trace[:2]))


def _settings_count(runs_each: float) -> int:
    return int(np.clip(2 ** np.floor(np.log2(runs_each)), 32, 1024))


def _recency(periods: int, freq: Frequency) -> np.ndarray:
    """(time,) weights that average 1. How a service has moved lately says most about how it will."""
    weights = 0.5 ** (np.arange(periods, 0, -1, dtype=np.float32) / (_EVIDENCE_HALF_LIFE_YEARS * freq.per_year))
    return weights / weights.mean()


def _white_variance(overdispersion: np.ndarray, expected: np.ndarray, settings: Settings) -> np.ndarray:
    """(series, settings) what neither counting noise nor the states explain of the jitter between periods."""
    typical = np.einsum("nt,nt->n", expected, expected, dtype=float) / expected.sum(axis=1, dtype=float)
    excess = np.maximum(overdispersion, 0) / typical
    return np.maximum(excess[:, None] - settings.jitter, 0) * settings.white_share


def _weights(evidence: np.ndarray, with_windows: bool) -> np.ndarray:
    """(series, settings) from (2, series, settings) log likelihoods: the mean of the tempered posteriors."""
    temperings = _TEMPERINGS if with_windows else _TEMPERINGS[:1]
    return np.mean([_pooled_posterior(np.tensordot(powers, evidence, axes=1)) for powers in temperings], axis=0)


def _pooled_posterior(likelihood: np.ndarray) -> np.ndarray:
    """(series, settings) posterior weights, where each series' prior is its peers' posterior."""
    weights = softmax(likelihood, axis=1)
    for _ in range(5):
        peers = np.maximum(weights.sum(axis=0) - weights, 0) + _INDEPENDENCE / weights.shape[1]
        weights = softmax(likelihood + np.log(peers), axis=1)
    return weights


def _optimism(years: float) -> float:
    """A yearly pattern fitted to few years has absorbed some of their lasting shocks, so the states vary more."""
    return 1 + _ABSORBED / years**2 if years >= 1 else 1.0


def _extra_variance(weights: np.ndarray, filtered: Filtered, volatility: Volatility) -> np.ndarray:
    """(series,) the level's further variance per period: from shifts that recur, and from any volatility now."""
    shifts = (weights * filtered.shifts.reshape(weights.shape)).sum(axis=1)
    return shifts / volatility.weight.sum(axis=1) + volatility.ahead


def _mixture(
    weights: np.ndarray,
    filtered: Filtered,
    settings: Settings,
    white: np.ndarray,
    extra_variance: np.ndarray,
    scale: np.ndarray,
) -> Dynamics:
    """One process for each series, with the mean and the variances of its weighted settings."""
    states = filtered.state.reshape(*weights.shape, 4)
    apart = states - np.einsum("nk,nki->ni", weights, states)[:, None]
    within = np.einsum("nk,nkij->nij", weights, filtered.covariance.reshape(*weights.shape, 4, 4))
    between = np.einsum("nk,nki,nkj->nij", weights, apart, apart)
    reach, fast = response(settings.kept, settings.feed, scale.shape[1])[..., 1:], weights * settings.innovations[:, 3]
    return Dynamics(
        forecast=np.tensordot(weights[..., None] * states, reach, axes=2),
        covariance=within + between,
        innovations=weights @ settings.innovations + np.outer(extra_variance, [1, 0, 0, 0]),
        kept=_typical_kept(weights, settings),
        white=(weights * white).sum(axis=1),
        feed=fast @ settings.feed / fast.sum(axis=1),
        scale=scale,
    )


def _typical_kept(weights: np.ndarray, settings: Settings) -> np.ndarray:
    """(series, 4) the ρ at which each decaying state has the mixture's lasting variance, q / (1 − ρ²)."""
    innovations, kept = settings.innovations[:, 1:], settings.kept[:, 1:]
    lasting = weights @ (innovations / (1 - kept**2))
    return np.column_stack([np.ones(len(weights)), np.sqrt(1 - weights @ innovations / lasting)])
