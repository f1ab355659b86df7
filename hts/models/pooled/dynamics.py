"""How the total, and each series' share of its parent, move over time.

How fast things move is not estimated once but averaged over many settings, each weighted by how well it
would have forecast. A level's series pool that evidence, so a sparse one moves as its peers do.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from hts.data.frequency import Frequency
from hts.models.pooled.filter import (
    FAST,
    FAST_KEPT,
    LEVEL,
    NOISE,
    PATIENCE,
    SETTINGS,
    SLOPE,
    SLOPE_KEPT,
    SLOPE_WEIGHT,
    SLOW,
    SLOW_KEPT,
    UNFORESEEN,
    WHITE,
    run_filter,
)
from hts.models.pooled.hindsight import NO_HINDSIGHT, look_back, window_of, window_weights

_RANGES = {LEVEL: (0.004, 0.6), SLOPE: (0.004, 0.25), SLOW: (0.004, 0.3), FAST: (0.004, 0.3), SLOW_KEPT: (12, 240)}
"""Log-uniform priors. Four are standard deviations of the log rate: the level's over a year, the slope's per
year, and the shocks'. The last is the slow shock's half-life in days."""
_SLOPE_YEARS, _FAST_DAYS = 3, 2.5
"""The other half-lives."""
_RUNS_PER_LEVEL = 4096
_INDEPENDENCE = 8
"""The fixed prior counts as this many peers."""
_BUSY = 8
"""Series with fewer events a period are too often zero to be scaled toward their mean."""
_JURIES = np.array([[0.5, 0.0], [0.1, 0.5]])
"""What one-step and hindsight evidence count for in two sets of weights, which are averaged. Both are
discounted: one-step errors say only so much about months ahead, and hindsight's windows overlap."""


@dataclass(frozen=True, eq=False)
class Dynamics:
    forecast: np.ndarray
    """(series, horizon) the log rate."""
    covariance: np.ndarray
    """(series, 4, 4) of the states at the origin."""
    variances: np.ndarray
    """(series, 5) of each period's innovations to the states, and of the white shock."""
    kept: np.ndarray
    """(series, 4) the share of each state that is left after a period."""


def dispersion(y: np.ndarray, expected: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """(series,) variance over mean from one period to the next, which slow changes of level do not touch.

    Given two neighbours' sum, a Poisson count is binomial. The estimate stays at `usual` unless the
    difference is more than noise.
    """
    pair, exposure = y[:, 1:] + y[:, :-1], expected[:, 1:] + expected[:, :-1]
    share = expected[:, 1:] / np.where(exposure > 0, exposure, 1)
    squares, binomial = (y[:, 1:] - pair * share) ** 2, pair * share * (1 - share)
    total = np.maximum(binomial.sum(axis=1, dtype=float), 1e-12)
    estimate = squares.sum(axis=1) / total
    for _ in range(3):
        cap = 14 * np.maximum(estimate, usual).astype(np.float32)[:, None] * binomial
        estimate = np.minimum(squares, cap).sum(axis=1) / total
    noise = 3 * usual**2 / np.maximum(((pair > 1) & (binomial > 0)).sum(axis=1), 1)
    return usual + (estimate - usual) * np.maximum(1 - noise / np.maximum((estimate - usual) ** 2, 1e-12), 0)


def steadiness(y: np.ndarray, expected: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """(series,) the share of the dispersion `noise` that a level's busy series show, taken together.

    It is below 1 where a series is steadier than its parts, as when capacity limits it.
    """
    size = expected.sum(axis=1, dtype=float)
    busy = size >= _BUSY * np.count_nonzero(expected, axis=1)
    if not busy.any():
        return np.ones(len(y))
    shown = np.average(dispersion(y[busy], expected[busy], noise[busy]) / noise[busy], weights=size[busy])
    return np.where(busy, np.clip(shown, 1e-3, 1), 1)


def fit_dynamics(
    y: np.ndarray, expected: np.ndarray, noise: np.ndarray, freq: Frequency, horizon: int
) -> tuple[Dynamics, np.ndarray]:
    """Filter (series, time) counts whose Poisson noise has dispersion `noise`.

    Also gives (2, series, time): the log rate before and after each observation.
    """
    choices = _choices(int(np.clip(2 ** np.floor(np.log2(_RUNS_PER_LEVEL / len(y))), 32, 1024)), freq)
    typical = np.einsum("nt,nt->n", expected, expected, dtype=float) / expected.sum(axis=1, dtype=float)
    excess = np.maximum(dispersion(y, expected, noise) - noise, 0) / typical
    data = np.stack([y, expected, np.log(np.divide(y, expected, out=np.ones_like(y), where=y > 0))], axis=-1)

    # What the decaying shocks do not explain of the jitter from one period to the next is white.
    jitter = choices[SLOW] / (1 + choices[SLOW_KEPT]) + choices[FAST] / (1 + choices[FAST_KEPT]) + choices[LEVEL] / 2
    settings = np.repeat(choices[:, None], len(y), axis=1)
    settings[WHITE], settings[NOISE] = np.maximum(excess[:, None] - jitter, 0), noise[:, None]
    settings[UNFORESEEN] += settings[WHITE] / len(window_of(freq))
    runs, hindsight = np.arange(len(y)).repeat(choices.shape[1]), look_back(y, expected, noise, freq)
    evidence, state, covariance, _ = run_filter(data, runs, settings.reshape(SETTINGS, -1), hindsight, False)

    juries = _JURIES if hindsight.noise.any() else _JURIES[:1]
    weights = np.mean([_pooled_weights((jury @ evidence).reshape(len(y), -1)) for jury in juries], axis=0)
    state, covariance = state.reshape(*weights.shape, 4), covariance.reshape(*weights.shape, 4, 4)
    mean = np.einsum("nk,nki->ni", weights, state)
    apart = state - mean[:, None]
    spread = np.einsum("nk,nkij->nij", weights, covariance) + np.einsum("nk,nki,nkj->nij", weights, apart, apart)
    variances = np.einsum("nk,rnk->nr", weights, settings[:NOISE])
    kept, reach = choices[SLOPE_KEPT:SLOPE_WEIGHT], _response(choices, horizon)[..., 1:]
    forecast = np.tensordot(weights[..., None] * state, reach, axes=([2, 1], [0, 1]))
    # The one half-life that gives the same lasting variance as the mixture does.
    lasting = weights @ (choices[SLOPE:WHITE] / (1 - kept**2)).T
    typical_kept = np.column_stack([np.ones(len(y)), np.sqrt(1 - variances[:, SLOPE:WHITE] / lasting)])

    series = np.arange(len(y))
    best = np.ascontiguousarray(settings[:, series, weights.argmax(axis=1)])
    return Dynamics(forecast, spread, variances, typical_kept), run_filter(data, series, best, NO_HINDSIGHT, True)[3]


def _choices(count: int, freq: Frequency) -> np.ndarray:
    """(settings, count) spread evenly over the prior, by Roberts' low-discrepancy sequence."""
    points = (0.5 + np.outer(1.1347241384015194 ** -np.arange(1.0, 6), np.arange(count))) % 1
    choices = np.zeros((SETTINGS, count))
    for point, (row, (low, high)) in zip(points, _RANGES.items(), strict=True):
        choices[row] = low * (high / low) ** point
    choices[SLOPE_KEPT] = 0.5 ** (1 / (_SLOPE_YEARS * freq.per_year))
    choices[SLOW_KEPT] = 0.5 ** (1 / (choices[SLOW_KEPT] / min(freq.days, 12)))
    choices[FAST_KEPT] = 0.5 ** min(freq.days / _FAST_DAYS, 1)
    choices[LEVEL] = choices[LEVEL] ** 2 / freq.per_year
    choices[SLOPE] /= freq.per_year
    choices[SLOPE:WHITE] = choices[SLOPE:WHITE] ** 2 * (1 - choices[SLOPE_KEPT:SLOPE_WEIGHT] ** 2)
    # Half look for level shifts, which takes a week of large errors, or four longer periods.
    choices[PATIENCE] = np.resize([10.0 if freq.name == "day" else 5.5, np.inf], count)
    leads = window_of(freq)
    of_states, of_innovations = window_weights(_response(choices, leads[-1]), leads)
    choices[SLOPE_WEIGHT:UNFORESEEN] = of_states[SLOPE:]
    choices[UNFORESEEN] = (choices[:WHITE] * of_innovations).sum(axis=0)
    return choices


def _response(choices: np.ndarray, horizon: int) -> np.ndarray:
    """(4, choices, horizon + 1) each state's effect on the log rate, from lead 0 on."""
    kept = np.vstack([np.ones(choices.shape[1]), choices[SLOPE_KEPT:SLOPE_WEIGHT]])
    response = kept[..., None] ** np.arange(horizon + 1)
    response[SLOPE] = (1 - response[SLOPE]) / (1 - kept[SLOPE, :, None])
    return response


def _pooled_weights(likelihood: np.ndarray) -> np.ndarray:
    """(series, choices) posterior weights, where each series' prior is its peers' posterior."""
    weights = softmax(likelihood, axis=1)
    for _ in range(5):
        peers = np.maximum(weights.sum(axis=0) - weights, 0) + _INDEPENDENCE / weights.shape[1]
        weights = softmax(likelihood + np.log(peers), axis=1)
    return weights
