"""Scores of (..., quantiles) forecasts, at the league's chances."""

import numpy as np

from benchmarks.league.entrants import CHANCES


def crps(quantiles: np.ndarray, actual: np.ndarray) -> np.ndarray:
    """Twice the mean quantile loss."""
    error = actual[..., None] - quantiles
    return 2 * np.maximum(CHANCES * error, (CHANCES - 1) * error).mean(axis=-1)


def range_90(quantiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The 5% and 95% points lie midway between the second and third quantiles from each end."""
    return quantiles[..., 1:3].mean(axis=-1), quantiles[..., -3:-1].mean(axis=-1)
