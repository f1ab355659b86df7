"""Newton steps for many weighted Poisson regressions on one design, whose errors follow an AR(1).

Without that, a shock that lasted some days would be strong evidence for a yearly wave. With A the filter that
whitens such errors, W = diag(w μ), and v the prior variances,

    score = Xᵀ W^½ AᵀA W^-½ w (y − μ),    information = Xᵀ W^½ AᵀA W^½ X,    step = (information + 1/v)⁻¹ (score − β/v).

The information costs far more than the rest. It only steers the steps, so it is kept until the weights have moved.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtri

from hts.models.pooled.regressors import Regressors

_MOST_PERSISTENCE = 0.8
_STALE_PERSISTENCE = 0.1
_STALE_WEIGHT = np.log(1.4)
_EVEN = 0.98
"""Weights are even if the geometric means of neighbours' come to this share of their sum."""
_MOST_FOR_SINGLE = 3e5


class Newton:
    def __init__(self, x: Regressors, own: np.ndarray) -> None:
        """`own` is (series, site terms, time)."""
        series, terms = len(own), x.shared.shape[1] + own.shape[1]
        self.x, self.own = x, own
        self.rho, self.spread = np.full(series, np.inf), np.zeros((series, len(self.x.spans)))
        self.shape = np.zeros((series, terms, terms))
        """The information, over the regressors' weighted norms, which are cheap to renew."""
        self.evidence = np.zeros((series, terms))
        """The precision that the data add to a coefficient's prior, in the same units."""

    def step(
        self,
        rows: np.ndarray,
        surprise: np.ndarray,
        working: np.ndarray,
        beta: np.ndarray,
        variance: np.ndarray,
        exact: bool,
    ) -> tuple[np.ndarray, np.ndarray]:
        """For these series, from (rows, time) w(y − μ) and wμ: the (rows, terms) step, and β's posterior variances.

        Those are worked out with each new information, or if `exact`. Between times only a term's own prior moves them.
        """
        root, own = np.sqrt(working), self.own[rows]
        residual = np.divide(surprise, root, out=np.zeros_like(root), where=root > 0)
        scale = self.x.norms(working, own) + 1e-12
        stale = self._renew(rows, residual, root, working, scale)
        rho = self.rho[rows, None]
        score = self.x.project(root * _whitened_twice(residual, rho), own)

        prior, pull = 1 / (variance * scale**2), (score - beta / variance) / scale
        for at, row in enumerate(rows):
            factor = self._factor(row, prior[at])
            pull[at] = dpotrs(factor, pull[at], lower=True)[0]
            if exact or stale[at]:
                inverse = dtrtri(factor, lower=True, overwrite_c=True)[0]
                self.evidence[row] = np.maximum(1 / np.einsum("ij,ij->j", inverse, inverse) - prior[at], 0)
        return pull / scale, 1 / (self.evidence[rows] * scale**2 + 1 / variance)

    def covariance(self, row: int, working: np.ndarray, variance: np.ndarray) -> np.ndarray:
        """(terms, terms) of one series' coefficients."""
        return np.linalg.inv(self._information(row, np.sqrt(working)) + np.diag(1 / variance))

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
        before = np.pad(root[:, :-1], ((0, 0), (1, 0)))
        earlier, of_pairs = (np.add.reduceat(each * before, self.x.spans, axis=1) for each in (before, root))
        total = by_span.sum(axis=1)
        even = (of_pairs.sum(axis=1) > _EVEN * total) & (total < _MOST_FOR_SINGLE) & (self.own.size == 0)
        if (quick := stale & even).any():
            self.shape[rows[quick]] = self._even_shape(
                by_span[quick], earlier[quick], of_pairs[quick], rho[quick, None]
            )
        for at in np.flatnonzero(stale & ~even):
            self.shape[rows[at]] = self._information(rows[at], root[at]) / np.outer(scale[at], scale[at])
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
        norms = np.sqrt(by_span @ products[: by_span.shape[1], :: terms + 1], dtype=np.float32) + np.float32(1e-12)
        information /= norms[:, None]
        information /= norms[..., None]
        return information

    def _information(self, row: int, root: np.ndarray) -> np.ndarray:
        # Single precision halves the time, and is exact enough while the priors are not lost beside the data.
        single = root @ root < _MOST_FOR_SINGLE
        columns = self.x.single_columns if single else self.x.shared.T
        if self.own.size:
            columns = np.concatenate([columns, self.own[row]], dtype=columns.dtype)
        scaled, rho = columns * root.astype(columns.dtype), float(self.rho[row])
        if rho:
            scaled[:, 1:] -= rho * scaled[:, :-1]
            scaled[:, 0] *= (1 - rho**2) ** 0.5
        return scaled @ scaled.T / (1 - rho**2)

    def _factor(self, row: int, prior: np.ndarray) -> np.ndarray:
        """The Cholesky factor of the posterior precision. Rounding may call for a slight ridge."""
        for ridge in 1e-10 * 10.0 ** np.arange(10):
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
