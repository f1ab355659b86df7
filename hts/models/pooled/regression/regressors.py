"""The design over the history, as the regressions use it. It is all of the design that travels to a worker."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hts.data.frequency import Frequency

_SPANS = 24
_RARE = 0.1


@dataclass(frozen=True, eq=False)
class Regressors:
    """Each method's `own` is (series, site terms, time). Their coefficients come last."""

    shared: np.ndarray
    """(time, terms) those that are the same for every series, with the baseline's first."""
    is_ramp: np.ndarray
    """(baseline terms,)"""
    freq: Frequency

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """What is cached is quicker to work out again than to send."""
        return Regressors, (self.shared, self.is_ramp, self.freq)

    @cached_property
    def single_columns(self) -> np.ndarray:
        """(terms, time) `shared`, in single precision."""
        return np.ascontiguousarray(self.shared.T, np.float32)

    @cached_property
    def timing_error(self) -> np.ndarray:
        """(baseline terms, time) the log variance that a squared coefficient adds around its ramp.

        A sudden change may fall anywhere within a ramp. Unless those days count for little, the yearly
        pattern bends to fit the edge of a pandemic, and then repeats it every year.
        """
        ramps = self.shared.T[: len(self.is_ramp)] * self.is_ramp[:, None]
        return (np.gradient(ramps, axis=1) != 0) * np.ptp(ramps, axis=1, keepdims=True) ** 2 / 3

    @cached_property
    def rare(self) -> np.ndarray:
        """The terms that are zero in most periods, as a holiday is."""
        return np.flatnonzero(np.count_nonzero(self.shared, axis=0) < _RARE * len(self.shared))

    @cached_property
    def spans(self) -> np.ndarray:
        """The first periods of some runs of equal length. The last may be shorter."""
        return np.arange(0, len(self.shared), -(-len(self.shared) // _SPANS))

    @cached_property
    def span_products(self) -> np.ndarray:
        """(3 spans, terms²) the means over each span of aaᵀ, of bbᵀ and of abᵀ + baᵀ, for a = x[t] and b = x[t−1]."""
        (periods, terms), lengths = self.shared.shape, np.diff(self.spans, append=len(self.shared))
        rows = np.zeros((2, len(lengths) * lengths[0], terms), np.float32)
        rows[0, :periods], rows[1, :periods] = self.shared, self.shared[np.maximum(np.arange(periods) - 1, 0)]
        a, b = rows.reshape(2, len(lengths), -1, terms) / np.sqrt(lengths, dtype=np.float32)[:, None, None]
        # One general product is quicker than the symmetric ones that numpy would choose.
        left, right = np.concatenate([a, b, a]).mT, np.concatenate([a, b, b])
        products = left @ right
        products[-len(lengths) :] += b.mT @ a
        return products.reshape(len(products), -1)

    @cached_property
    def _rare_squares(self) -> np.ndarray:
        return self.shared.take(self.rare, axis=1) ** 2

    def link(self, coefficients: np.ndarray, own: np.ndarray) -> np.ndarray:
        """(series, time) xᵀβ, in the precision of the `coefficients`."""
        of_shared, of_own = np.split(coefficients, [self.shared.shape[1]], axis=1)
        link = of_shared @ (self.single_columns if coefficients.dtype == np.float32 else self.shared.T)
        if own.size:
            link += np.einsum("nk,nkt->nt", of_own, own)
        return link

    def drift(self, coefficients: np.ndarray) -> np.ndarray:
        """(series, time) the baseline's part of xᵀβ."""
        baseline = len(self.is_ramp)
        return coefficients[:, :baseline] @ self.shared.T[:baseline]

    def project(self, values: np.ndarray, own: np.ndarray) -> np.ndarray:
        """(series, terms) Σ_t x · `values`."""
        return np.hstack([values @ self.shared, np.einsum("nt,nkt->nk", values, own)])

    def norms(self, weights: np.ndarray, own: np.ndarray) -> np.ndarray:
        """(series, terms) √(Σ_t x² · `weights`)."""
        of_own = np.einsum("nt,nkt,nkt->nk", weights, own, own)
        return np.sqrt(np.hstack([weights @ self.shared**2, of_own]))

    def rare_norms(self, weights: np.ndarray) -> np.ndarray:
        """As `norms`, for the `rare` terms alone."""
        return np.sqrt(weights @ self._rare_squares)
