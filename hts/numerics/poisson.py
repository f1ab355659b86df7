"""Poisson regression of many series on one shared design, by batched Newton steps (IRLS)."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from hts.numerics.lanes import FASTMATH, exp

_MAX_ITERATIONS = 40
_TOLERANCE = 1e-4
"""On the largest change in a coefficient. Convergence is quadratic, so about its square is left."""
_RARE = 0.2
_RUNAWAY = 4.0
"""An own term's coefficient this large is on its way to infinity, and the caller will hold it to a bound."""


@dataclass(frozen=True, eq=False)
class PoissonFit:
    coefficients: np.ndarray
    """(series, terms): the shared terms, then each series' own."""
    information: np.ndarray
    """(series, terms, terms)"""
    mean: np.ndarray
    """(series, time)"""

    @property
    def standard_errors(self) -> np.ndarray:
        return np.sqrt(np.einsum("nii->ni", np.linalg.inv(self.information)))


def fit_poisson(
    y: np.ndarray, shared: np.ndarray, weights: np.ndarray, own: np.ndarray, held: np.ndarray | None = None
) -> PoissonFit:
    """Maximise Σ_t w (y log μ - μ), with log μ = shared β + own γ. `held` fixes γ at those values.

    `y` and `weights` are (series, time); `shared` is (time, terms), its first column the intercept; `own` is
    (series, terms, time). A ridge too slight to move an estimate that exists keeps finite one that does
    not, such as that of a holiday with no demand.
    """
    (series, lags, _), width = own.shape, shared.shape[1]
    free = width + lags * (held is None)
    total = np.einsum("nt,nt->n", weights, y)
    size = np.where(total > 0, total, 1e-6) / weights.sum(axis=1)
    ridge = np.outer(1e-7 * size, np.arange(free) > 0)
    coefficients = np.zeros((series, width + lags))
    coefficients[:, width:] = 0 if held is None else held
    coefficients[:, 0] = np.log(size)
    if held is not None:
        coefficients[:, 0] -= np.einsum("nk,nkt,nt->n", held, own, weights) / weights.sum(axis=1)
    information = np.tile(np.eye(free), (series, 1, 1))

    columns, gram = np.ascontiguousarray(shared.T), _Gram(shared)
    active = np.flatnonzero(total > 0)
    for _ in range(_MAX_ITERATIONS):
        if not len(active):
            break
        working = coefficients[active, :width] @ columns
        weighted, own_information, own_score = _linearise(working, active, y, weights, own, coefficients, size)
        projected = (weighted.reshape(-1, len(shared)) @ shared).reshape(len(active), 1 + lags, width)
        curvature = np.empty((len(active), width + lags, width + lags))
        curvature[:, :width, :width] = gram(working)
        curvature[:, width:, :width], curvature[:, :width, width:] = projected[:, 1:], projected[:, 1:].mT
        curvature[:, width:, width:] = own_information
        curvature = curvature[:, :free, :free]
        np.einsum("nii->ni", curvature)[:] += ridge[active]
        information[active] = curvature

        score = np.hstack([projected[:, 0], own_score])[:, :free] - ridge[active] * coefficients[active, :free]
        step = np.linalg.solve(curvature, score[..., None])[..., 0]
        largest = np.abs(step).max(axis=1)
        # A full Newton step on the log scale overshoots when it is long.
        coefficients[active, :free] += step / np.maximum(largest / 2, 1)[:, None]
        runaway = (np.abs(coefficients[active, width:]) > _RUNAWAY).any(axis=1)
        active = active[(largest > _TOLERANCE) & ~runaway]

    mean = coefficients[:, :width] @ columns
    _means(mean, own, coefficients, size)
    mean[total <= 0] = 0
    return PoissonFit(coefficients, information, mean)


class _Gram:
    """Every series' X'WX in a few matrix products. Those of a term that is mostly zero pass over its zeros."""

    def __init__(self, x: np.ndarray) -> None:
        is_rare = np.count_nonzero(x, axis=0) < _RARE * len(x)
        self.width, common = x.shape[1], np.flatnonzero(~is_rare)
        self.first, self.second = common[np.array(np.triu_indices(len(common)))]
        self.products = x.T[self.first] * x.T[self.second]
        nonzero = {term: np.flatnonzero(x[:, term]) for term in np.flatnonzero(is_rare)}
        self.rare = [(term, periods, x[periods] * x[periods, term, None]) for term, periods in nonzero.items()]

    def __call__(self, weights: np.ndarray) -> np.ndarray:
        """(series, time) to (series, terms, terms)."""
        gram = np.empty((len(weights), self.width, self.width))
        gram[:, self.first, self.second] = gram[:, self.second, self.first] = weights @ self.products.T
        for term, periods, products in self.rare:
            gram[:, term] = gram[:, :, term] = weights.take(periods, axis=1) @ products
        return gram


@njit(inline="always")
def _to_mean(link: np.ndarray, own: np.ndarray, coefficients: np.ndarray, size: float) -> None:
    """Add one series' own terms to its shared `link`, and turn that into μ in place."""
    for k in range(len(own)):
        term, coefficient = own[k], coefficients[k - len(own)]
        for t in range(len(link)):
            link[t] += coefficient * term[t]
    log_size = np.log(size)
    for t in range(len(link)):
        relative = link[t] - log_size
        link[t] = size * exp(relative if relative > -29 else -29.0)


@njit(cache=True, nogil=True, fastmath=FASTMATH, error_model="numpy")
def _means(link: np.ndarray, own: np.ndarray, coefficients: np.ndarray, size: np.ndarray) -> None:
    for n in range(len(link)):
        _to_mean(link[n], own[n], coefficients[n], size[n])


@njit(cache=True, nogil=True, fastmath=FASTMATH, error_model="numpy")
def _linearise(
    link: np.ndarray,
    active: np.ndarray,
    y: np.ndarray,
    weights: np.ndarray,
    own: np.ndarray,
    coefficients: np.ndarray,
    size: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Turn the `active` series' shared `link` into the working weights wμ, in place, in one pass over memory.

    Gives (active, 1 + own terms, time) holding w(y - μ) and then each own term times wμ, and the own terms'
    information and score.
    """
    lags, periods = own.shape[1:]
    weighted = np.empty((len(active), 1 + lags, periods))
    information, score = np.empty((len(active), lags, lags)), np.empty((len(active), lags))
    for row in range(len(active)):
        n, working, surprise = active[row], link[row], weighted[row, 0]
        _to_mean(working, own[n], coefficients[n], size[n])
        for t in range(periods):
            surprise[t] = weights[n, t] * (y[n, t] - working[t])
            working[t] *= weights[n, t]
        for k in range(lags):
            term, scaled = own[n, k], weighted[row, 1 + k]
            for t in range(periods):
                scaled[t] = term[t] * working[t]
            score[row, k] = _dot(term, surprise)
            for j in range(k + 1):
                information[row, k, j] = information[row, j, k] = _dot(own[n, j], scaled)
    return weighted, information, score


@njit(inline="always")
def _dot(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for t in range(len(first)):
        total += first[t] * second[t]
    return total
