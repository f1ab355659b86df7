"""Poisson regression of many series on one shared design, by batched Newton steps (IRLS)."""

from dataclasses import dataclass

import numpy as np

_NARROW = 40
_MAX_ITERATIONS = 40
_TOLERANCE = 1e-5
"""On the largest change in a coefficient. Convergence is quadratic, so about its square is left."""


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


class SharedDesign:
    """Regressors (time, terms) that all series share. Each may add its `own`, of shape (series, terms, time)."""

    def __init__(self, shared: np.ndarray) -> None:
        self.shared, self.width = shared, shared.shape[1]
        self.upper = np.triu_indices(self.width)
        # With these, one matrix product gives every series' X'WX. For a wide design they outgrow the cache.
        self.products = shared[:, self.upper[0]] * shared[:, self.upper[1]] if self.width <= _NARROW else None

    def link(self, coefficients: np.ndarray, own: np.ndarray) -> np.ndarray:
        link = coefficients[:, : self.width] @ self.shared.T
        if own.shape[1]:
            link += (coefficients[:, None, self.width :] @ own)[:, 0]
        return link

    def derivatives(
        self, y: np.ndarray, mean: np.ndarray, weights: np.ndarray, own: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The log likelihood's score (series, terms) and information (series, terms, terms)."""
        width, (first, second) = self.width, self.upper
        working, surprise = mean * weights, (y - mean) * weights
        score = np.hstack([surprise @ self.shared, (own @ surprise[..., None])[..., 0]])
        information = np.empty((*score.shape, score.shape[1]))
        if self.products is not None:
            information[:, first, second] = information[:, second, first] = working @ self.products
        else:
            for own_information, root in zip(information, np.sqrt(working), strict=True):
                scaled = self.shared * root[:, None]
                own_information[:width, :width] = scaled.T @ scaled
        if own.shape[1]:
            weighted = own * working[:, None]
            cross = (weighted.reshape(-1, len(self.shared)) @ self.shared).reshape(len(y), -1, width)
            information[:, width:, :width], information[:, :width, width:] = cross, cross.mT
            information[:, width:, width:] = weighted @ own.mT
        return score, information


def fit_poisson(
    y: np.ndarray,
    shared: np.ndarray,
    weights: np.ndarray,
    *,
    own: np.ndarray | None = None,
    offset: np.ndarray | None = None,
    ridge: np.ndarray | None = None,
) -> PoissonFit:
    """Maximise Σ_t w (y log μ - μ) - ½ Σ ridge β², with log μ = offset + shared β + own γ.

    `y`, `weights` and `offset` are (series, time); `shared` is (time, terms), its first column the
    intercept; `own` is (series, terms, time); `ridge` is (series, terms). The default ridge is too slight
    to move an estimate that exists, and keeps finite one that does not, such as a holiday with no demand.
    """
    series, width = len(y), shared.shape[1]
    own = np.zeros((series, 0, y.shape[1])) if own is None else own
    terms = width + own.shape[1]
    offset = np.zeros((series, 1)) if offset is None else offset
    total = (weights * y).sum(axis=1)
    size = np.where(total > 0, total, 1e-6) / np.maximum(weights.sum(axis=1), 1e-12)
    ridge = np.outer(1e-7 * size, np.arange(terms) > 0) if ridge is None else ridge

    design = SharedDesign(shared)
    coefficients = np.zeros((series, terms))
    exposure = np.maximum((weights * np.exp(offset)).sum(axis=1), 1e-12)
    coefficients[:, 0] = np.log(np.where(total > 0, total, 1e-6) / exposure)
    information = np.tile(np.eye(terms), (series, 1, 1))

    active = np.flatnonzero(total > 0)
    for _ in range(_MAX_ITERATIONS):
        if not len(active):
            break
        rows = active if len(active) < series else slice(None)
        mean = np.exp(design.link(coefficients[rows], own[rows]) + offset[rows])
        score, curvature = design.derivatives(y[rows], mean, weights[rows], own[rows])
        curvature[:, np.arange(terms), np.arange(terms)] += ridge[rows]
        information[rows] = curvature

        step = np.linalg.solve(curvature, (score - ridge[rows] * coefficients[rows])[..., None])[..., 0]
        largest = np.abs(step).max(axis=1)
        # A full Newton step on the log scale overshoots when it is long.
        coefficients[rows] += step / np.maximum(largest / 2, 1)[:, None]
        active = active[largest > _TOLERANCE]
    mean = np.exp(design.link(coefficients, own) + offset) * (total > 0)[:, None]
    return PoissonFit(coefficients, information, mean)
