"""Ben Taieb and Koo's empirical risk minimisation: regress past bottom values on all fitted values."""

from dataclasses import dataclass

import numpy as np

from hts.errors import InputError
from hts.reconciliation.base import BottomMap, Evidence, Reconciler


class Erm(Reconciler):
    """G = B·Ŷ⁺, the least-squares map of least norm. It may move forecasts that already add up."""

    name = "erm"
    linear = True

    def fit(self, evidence: Evidence) -> BottomMap:
        residuals = evidence.require_residuals(self.name)
        assert evidence.actual is not None
        complete = ~np.isnan(residuals).any(axis=0)
        if not complete.any():
            raise InputError("erm needs some periods in which every series has a fitted value. Use mint.")
        actual = evidence.actual[:, complete].astype(float)
        # Directions that are only the residuals' rounding error must not be inverted.
        rounding = len(actual) * np.finfo(residuals.dtype).eps
        return _Factored(actual[evidence.upper :], np.linalg.pinv(actual - residuals[:, complete], rtol=rounding))


@dataclass(frozen=True, eq=False)
class _Factored:
    bottom: np.ndarray
    inverse: np.ndarray

    def __call__(self, base: np.ndarray) -> np.ndarray:
        return np.linalg.multi_dot([self.bottom, self.inverse, base])
