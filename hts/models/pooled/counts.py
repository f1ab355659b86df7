"""The bottom series as counts, which is all that the pooled model reads of the demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hts.errors import InputError
from hts.models.history import History


@dataclass(frozen=True, eq=False)
class Counts:
    y: np.ndarray
    """(bottom, time), zero where not observed."""
    observed: np.ndarray
    """(bottom, time)"""
    unit: float
    """How much demand one count stands for."""

    @classmethod
    def of(cls, history: History) -> "Counts":
        rows = history.hierarchy.bottom.rows
        values, observed = history.values[rows], history.observed[rows]
        if (values < 0).any():
            raise InputError("The model pooled cannot fit negative values. Use --models ets.")
        unit = 1.0 if history.counts else _unit(values)
        return cls((values * observed / unit).astype(np.float32), observed, unit)

    @cached_property
    def events(self) -> np.ndarray:
        """(bottom,) each series' sum."""
        return self.y.sum(axis=1, dtype=float)

    @cached_property
    def constant(self) -> np.ndarray:
        """The series that have never moved."""
        return np.flatnonzero(self.observed.all(axis=1) & (self.y == self.y[:, :1]).all(axis=1))


def _unit(values: np.ndarray) -> float:
    """Data that are not counts are counted in units so small that Poisson noise is the lesser part."""
    mean = values.mean(axis=1)
    if not (mean > 0).any():
        return 1.0
    jitter = (np.diff(values, axis=1) ** 2).mean(axis=1)[mean > 0] / 2 / mean[mean > 0]
    return float(max(np.quantile(jitter, 0.25) / 4, 1e-6 * mean.max()))
