"""Newton steps for many weighted Poisson regressions on one design, whose errors follow an AR(1).

Without that, a shock that lasted some days would be strong evidence for a yearly wave. With A the filter that
whitens such errors, W = diag(w μ), and v the prior variances,

    score = Xᵀ W^½ AᵀA W^-½ w (y − μ),   information = Xᵀ W^½ AᵀA W^½ X,   step = (information + 1/v)⁻¹ (score − β/v).

The information costs far more than the rest, and only steers. So it is approximated, and kept from step to step.
Each step is checked against the true curvature along it, and is taken again with the exact information if that differs.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtri

from hts.models.pooled.regression.regressors import Regressors

_MOST_PERSISTENCE = 0.8
_STALE_PERSISTENCE = 0.1
_STALE_WEIGHT = np.log(1.4)
_EVEN = 0.98
"""Weights are even if the geometric means of neighbours' come to this share of their sum."""
_MISJUDGED = 1.3
"""The most by which the curvature along a step may differ from what was assumed."""
_RIDGES = (0.0, *10.0 ** np.arange(-12, 0))
_MOST_FOR_SINGLE = 3e5
"""Single precision is exact enough up to this sum of weights. Beyond it the priors are lost beside the data."""


class Step(NamedTuple):
    coefficients: np.ndarray
    """(series, terms)"""
    link: np.ndarray
    """(series, time) what it adds to xᵀβ."""
    uncertainty: np.ndarray
    """(series, terms) β's posterior variances."""


class Newton:
    def __init__(self, x: Regressors, own: np.ndarray) -> None:
        """`own` is (series, site terms, time)."""
        series, terms = len(own), x.shared.shape[1] + own.shape[1]
        self.x, self.own = x, own
        self.rho, self.spread = np.full(series, np.inf), np.zeros((series, len(x.spans)))
        self.shape = np.zeros((series, terms, terms))
        """The information, over the terms' `_scale`, which is cheap to renew."""
        self.evidence = np.zeros((series, terms))
        """The precision that the data add to a coefficient's prior, in the same units."""

    def step(
        self,
        rows: np.ndarray,
        surprise: np.ndarray,
        working: np.ndarray,
        beta: np.ndarray,
        variance: np.ndarray,
        afresh: bool,
    ) -> Step:
        """For these series, from (rows, time) w(y − μ) and wμ.

        Uncertainty is worked out with each new information, or `afresh`. Otherwise only a term's own prior moves it.
        """
        root, own = np.sqrt(working), self.own[rows]
        residual = np.divide(surprise, root, out=np.zeros_like(root), where=root > 0)
        scale = self._scale(self.x.rare_norms(working), working.sum(axis=1))
        renewed = self._renew(rows, residual, root, working, scale)
        rho = self.rho[rows, None]
        pull = self.x.project(root * _whitened_twice(residual, rho), own) - beta / variance

        def solve(at: int, invert: bool) -> np.ndarray:
            return self._solve(rows[at], 1 / (variance[at] * scale[at] ** 2), pull[at] / scale[at], invert) / scale[at]

        step = np.array([solve(at, afresh or renewed[at]) for at in range(len(rows))])
        link = self.x.link(step, own)
        assumed = np.vecdot(step, pull)
        found = np.vecdot(root * link, _whitened_twice(root * link, rho)) + np.vecdot(step, step / variance)
        misjudged = np.flatnonzero((found > _MISJUDGED * assumed) | (assumed > _MISJUDGED * found))
        for at in misjudged.tolist():
            self._make_exact(rows[at], root[at], scale[at])
            step[at] = solve(at, True)
            link[at] = self.x.link(step[[at]], own[[at]])[0]
        return Step(step, link, 1 / (self.evidence[rows] * scale**2 + 1 / variance))

    def covariance(self, row: int, working: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """(terms, terms) of one series' coefficients."""
        return np.linalg.inv(self._information(row, np.sqrt(working)) + np.diag(1 / variance))

    def _scale(self, rare_norms: np.ndarray, total: np.ndarray) -> np.ndarray:
        """(series, terms) a rare term follows its own days' weights. The rest move as one, and so stay collinear."""
        scale = np.sqrt(total)[:, None].repeat(self.shape.shape[1], axis=1)
        scale[:, self.x.rare] = rare_norms
        return scale + 1e-12

    def _renew(
        self, rows: np.ndarray, residual: np.ndarray, root: np.ndarray, working: np.ndarray, scale: np.ndarray
    ) -> np.ndarray:
        """Renew the information where ρ, or the weights' spread over time, has moved. Gives a mask of those."""
        lagged, squares = np.vecdot(residual[:, 1:], residual[:, :-1]), np.vecdot(residual, residual)
        rho = np.minimum(lagged / np.maximum(squares, 1e-30), _MOST_PERSISTENCE)
        rho[rho < 2 / np.sqrt(residual.shape[1])] = 0
        by_span = np.add.reduceat(working, self.x.spans, axis=1)
        spread = np.log(by_span / by_span.mean(axis=1, keepdims=True) + 0.01)
        stale = np.abs(rho - self.rho[rows]) > _STALE_PERSISTENCE * (1 - rho)
        stale |= np.abs(spread - self.spread[rows]).max(axis=1) > _STALE_WEIGHT
        self.rho[rows[stale]], self.spread[rows[stale]] = rho[stale], spread[stale]
        if not stale.any():
            return stale

        before, total = np.hstack([np.zeros((len(root), 1)), root[:, :-1]]), by_span.sum(axis=1)
        earlier, of_pairs = (np.add.reduceat(each * before, self.x.spans, axis=1) for each in (before, root))
        even = (of_pairs.sum(axis=1) > _EVEN * total) & (total < _MOST_FOR_SINGLE) & (self.own.size == 0)
        if (quick := stale & even).any():
            self.shape[rows[quick]] = self._even_shape(
                by_span[quick], earlier[quick], of_pairs[quick], rho[quick, None]
            )
        for at in np.flatnonzero(stale & ~even):
            self._make_exact(rows[at], root[at], scale[at])
        return stale

    def _even_shape(
        self, by_span: np.ndarray, earlier: np.ndarray, of_pairs: np.ndarray, rho: np.ndarray
    ) -> np.ndarray:
        """With weights taken as level within each span, one matrix product serves all the series.

        The sums over each span are of wμ, of the same a period earlier, and of the root of their product.
        """
        products, terms = self.x.span_products, self.shape.shape[1]
        weights = np.hstack([by_span, rho**2 * earlier, -rho * of_pairs]) / (1 - rho**2)
        information = (weights.astype(np.float32) @ products).reshape(-1, terms, terms)
        norms = np.sqrt(by_span @ products[: by_span.shape[1], self.x.rare * (terms + 1)])
        scale = self._scale(norms, by_span.sum(axis=1)).astype(np.float32)
        information /= scale[:, None]
        information /= scale[..., None]
        return information

    def _make_exact(self, row: int, root: np.ndarray, scale: np.ndarray) -> None:
        self.shape[row] = self._information(row, root) / np.outer(scale, scale)

    def _information(self, row: int, root: np.ndarray) -> np.ndarray:
        columns = self.x.single_columns if root @ root < _MOST_FOR_SINGLE else self.x.shared.T
        if self.own.size:
            columns = np.concatenate([columns, self.own[row]], dtype=columns.dtype)
        scaled, rho = columns * root.astype(columns.dtype), float(self.rho[row])
        if rho:
            scaled[:, 1:] -= rho * scaled[:, :-1]
            scaled[:, 0] *= (1 - rho**2) ** 0.5
        return scaled @ scaled.T / (1 - rho**2)

    def _solve(self, row: int, prior: np.ndarray, pull: np.ndarray, invert: bool) -> np.ndarray:
        """(shape + diag(`prior`))⁻¹ `pull`. To `invert` as well is to renew the evidence."""
        factor = self._factor(row, prior)
        solution = dpotrs(factor, pull, lower=True)[0]
        if invert:
            inverse = dtrtri(factor, lower=True, overwrite_c=True)[0]
            self.evidence[row] = np.maximum(1 / np.einsum("ij,ij->j", inverse, inverse) - prior, 0)
        return solution

    def _factor(self, row: int, prior: np.ndarray) -> np.ndarray:
        """The Cholesky factor of the posterior precision. Rounding may call for a slight ridge."""
        for ridge in _RIDGES:
            precision = self.shape[row].copy()
            precision.ravel()[:: len(prior) + 1] += prior + ridge
            factor, failed = dpotrf(precision.T, lower=True, overwrite_a=True)
            if not failed:
                return factor
        raise np.linalg.LinAlgError("A regression's information is not finite.")


def _whitened_twice(residual: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """(series, time) AᵀA r, where A leaves the first error and takes (r[t] − ρ r[t−1]) / √(1 − ρ²) of the rest."""
    innovations = (residual[:, 1:] - rho * residual[:, :-1]) / (1 - rho**2)
    whitened = np.concatenate([residual[:, :1], innovations], axis=1)
    whitened[:, :-1] -= rho * innovations
    return whitened
