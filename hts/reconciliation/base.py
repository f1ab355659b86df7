"""What a reconciler is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hts.errors import InputError


@dataclass(frozen=True, eq=False)
class Evidence:
    """What a reconciler may learn from. Series stand level by level, the bottom last."""

    summing: sparse.csr_array
    """S, of shape (series, bottom)."""
    levels: Mapping[str, slice]
    """The rows of each level, from the total down."""
    residuals: np.ndarray | None = None
    """(series, time) the base model's actual minus fitted values, with NaN for gaps."""
    actual: np.ndarray | None = None
    """(series, time)"""
    signed: bool = False
    """Whether values may be negative."""
    counts: bool = False
    """Whether values are whole and not negative."""
    horizon: int = 1
    """How many periods are forecast."""

    def require_residuals(self, method: str) -> np.ndarray:
        if self.residuals is None:
            raise InputError(
                f"{method} needs past residuals. Give --history with actual and fitted columns, or use "
                "--reconcile wls-struct, which needs none."
            )
        return self.residuals

    @property
    def upper(self) -> int:
        """How many series stand above the bottom."""
        return self.summing.shape[0] - self.summing.shape[1]

    def link(self, upper: str, lower: str) -> sparse.csr_array | None:
        """(upper's series, lower's series) 1 where one holds the other; None unless each has a single parent."""
        shared = self.summing[self.levels[upper]] @ self.summing[self.levels[lower]].T
        return sparse.csr_array(shared > 0, dtype=np.float32) if shared.nnz == shared.shape[1] else None


BottomMap = Callable[[np.ndarray], np.ndarray]
"""Base forecasts (series, paths) to reconciled bottom ones (bottom, paths). It leaves its input alone."""


class Reconciler(ABC):
    """Subclass this and pass an instance in `reconcile`."""

    linear: bool = False
    """Whether its map is linear, which gives point forecasts Gaussian quantiles in closed form."""
    idle_if_coherent: bool = False
    """Whether it need not be fitted for forecasts that add up: it would leave them as they are, and refuse nothing."""

    @cached_property
    def name(self) -> str:
        return type(self).__name__

    @abstractmethod
    def fit(self, evidence: Evidence) -> BottomMap: ...

    def notes(self, evidence: Evidence) -> list[str]:
        """What the user should know of this method on this evidence."""
        return []
