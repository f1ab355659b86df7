"""The bottom series as counts, which is all that the pooled model reads of the demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hts.models.history import History
from hts.models.pooled.cascade import Tier
from hts.models.pooled.structural_zeros import opening_days


@dataclass(frozen=True, eq=False)
class Counts:
    y: np.ndarray
    """(bottom, time), zero where not seen."""
    seen: np.ndarray
    """(bottom, time) False where a series was unobserved or shut."""
    open: np.ndarray
    """(bottom, time + horizon) False where a series is shut."""
    unit: float
    """How much demand one count stands for."""

    @classmethod
    def of(cls, history: History, tiers: list[Tier]) -> "Counts":
        rows = history.hierarchy.bottom.rows
        values, observed = history.values[rows], history.observed[rows]
        history.require_non_negative("pooled")
        unit = 1.0 if history.counts else _unit(values)
        y = np.divide(values, unit, out=np.zeros(values.shape, np.float32), where=observed)
        open_ = opening_days(history, y, observed, tiers)
        seen = observed & open_[:, : history.periods]
        y *= seen
        return cls(y, seen, open_, unit)

    @cached_property
    def events(self) -> np.ndarray:
        """(bottom,) each series' sum."""
        return self.y.sum(axis=1, dtype=float)

    @cached_property
    def constant(self) -> np.ndarray:
        """The series that have been seen in most periods, and have never moved."""
        same = (self.y == self.y.max(axis=1, keepdims=True)) | ~self.seen
        return np.flatnonzero(same.all(axis=1) & (self.seen.mean(axis=1) > 0.5))


def _unit(values: np.ndarray) -> float:
    """Data that are not counts are counted in units so small that Poisson noise is the lesser part."""
    mean = values.mean(axis=1)
    if not (mean > 0).any():
        return 1.0
    jitter = (np.diff(values, axis=1) ** 2).mean(axis=1)[mean > 0] / 2 / mean[mean > 0]
    return float(max(np.quantile(jitter, 0.25) / 4, 1e-6 * mean.max()))
