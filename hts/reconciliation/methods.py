"""Reconcilers that project under some covariance, and the one that keeps the bottom level."""

from abc import abstractmethod
from operator import itemgetter

import numpy as np

from hts.errors import InputError
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.covariance import Covariance, factor_covariance, shrunk_covariance, standardise
from hts.reconciliation.overfitting import overfitting_warning
from hts.reconciliation.projection import Projection


class BottomUp(Reconciler):
    name = "bottom-up"
    linear = True
    idle_if_coherent = True

    def fit(self, evidence: Evidence) -> BottomMap:
        return itemgetter(slice(evidence.upper, None))


class Projecting(Reconciler):
    """G = (S'W⁻¹S)⁻¹S'W⁻¹. These methods differ only in W."""

    linear = True
    idle_if_coherent = True

    def fit(self, evidence: Evidence) -> BottomMap:
        return Projection(evidence, self.covariance(evidence))

    @abstractmethod
    def covariance(self, evidence: Evidence) -> Covariance: ...


class Ols(Projecting):
    name = "ols"

    def covariance(self, evidence: Evidence) -> Covariance:
        return Covariance.of_variances(np.ones(evidence.summing.shape[0]))


class WlsStructural(Projecting):
    """A series' variance is the number of bottom series in it."""

    name = "wls-struct"

    def covariance(self, evidence: Evidence) -> Covariance:
        return Covariance.of_variances(evidence.summing.sum(axis=1))


class WlsVariance(Projecting):
    name = "wls-var"

    def covariance(self, evidence: Evidence) -> Covariance:
        return Covariance.of_variances(standardise(evidence.require_residuals(self.name))[1])


class Mint(Projecting):
    """Minimum trace, with the covariance shrunk toward its diagonal."""

    name = "mint"

    def covariance(self, evidence: Evidence) -> Covariance:
        return shrunk_covariance(evidence.require_residuals(self.name))


class MintSample(Projecting):
    """Minimum trace with W = EE'/T."""

    name = "mint-sample"
    idle_if_coherent = False

    def covariance(self, evidence: Evidence) -> Covariance:
        x, variances = standardise(evidence.require_residuals(self.name).astype(float))
        if x.shape[1] <= evidence.upper:
            raise InputError(
                f"mint-sample needs more periods of residuals ({x.shape[1]:,}) than series above the bottom level "
                f"({evidence.upper:,}), or its covariance is singular. Use mint, which shrinks it."
            )
        return Covariance.of_factor(x * np.sqrt(variances / x.shape[1])[:, None])

    def notes(self, evidence: Evidence) -> list[str]:
        return overfitting_warning(self.name, evidence, evidence.upper, "mint")


class MintFactor(Projecting):
    """Minimum trace, keeping the strongest common factors whole and shrinking only what they leave."""

    name = "mint-factor"

    def __init__(self, factors: int) -> None:
        self.factors = factors

    def covariance(self, evidence: Evidence) -> Covariance:
        return factor_covariance(evidence.require_residuals(self.name), self.factors)


class OwnCovariance(Projecting):
    name = "own-covariance"
    idle_if_coherent = False

    def __init__(self, matrix: np.ndarray | None) -> None:
        if matrix is None:
            raise InputError("--reconcile own-covariance needs --covariance, a table of every pair of series.")
        self.matrix = matrix

    def covariance(self, evidence: Evidence) -> Covariance:
        spread = np.sqrt(np.maximum(np.diag(self.matrix), 0))
        divisor = np.where(spread > 0, spread, 1)
        correlation = self.matrix / np.outer(divisor, divisor)
        values, vectors = np.linalg.eigh(correlation)
        if not np.allclose(correlation, correlation.T, atol=1e-6) or values[0] < -1e-6 * values[-1]:
            raise InputError(
                "The --covariance is not symmetric and positive semi-definite. Its columns must stand in the "
                "order of its rows."
            )
        return Covariance.of_factor(spread[:, None] * vectors * np.sqrt(np.maximum(values, 0)))
