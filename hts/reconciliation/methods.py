"""Reconcilers that project or that keep the bottom level."""

from operator import itemgetter

from hts.errors import InputError
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.covariance import shrunk_covariance
from hts.reconciliation.projection import Projection


class BottomUp(Reconciler):
    name = "bottom-up"

    def fit(self, evidence: Evidence) -> BottomMap:
        return itemgetter(slice(evidence.upper, None))


class Mint(Reconciler):
    """Minimum trace, with the covariance shrunk toward its diagonal."""

    name = "mint"

    def fit(self, evidence: Evidence) -> BottomMap:
        if evidence.residuals is None:
            raise InputError("mint needs past residuals. Give --history with actual and fitted columns.")
        return Projection(evidence.summing, shrunk_covariance(evidence.residuals))
