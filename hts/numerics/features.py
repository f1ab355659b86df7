"""Descriptions of many series at once: their sums, medians and profiles, and how strong their trend and season are."""

import numpy as np
from scipy import sparse
from scipy.ndimage import uniform_filter1d

MEDIAN_SQUARE = 0.455
"""That of a standard normal, by which a median square becomes a variance."""


def grouping(group: np.ndarray, groups: int | None = None) -> sparse.csr_array:
    """(groups, members), which sums each `group`."""
    shape = None if groups is None else (groups, len(group))
    return sparse.csr_array((np.ones(len(group), np.float32), (group, np.arange(len(group)))), shape)


def median_of_present(values: np.ndarray) -> np.ndarray:
    """Along the last axis, the median of the values that are not NaN. numpy's own loops over rows."""
    ordered = np.sort(values, axis=-1)
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    middle = np.concatenate([np.maximum(count - 1, 0) // 2, count // 2], axis=-1)
    return np.take_along_axis(ordered, middle, axis=-1).mean(axis=-1)


def moving_average(values: np.ndarray, width: int) -> np.ndarray:
    """Centred, along the last axis."""
    return uniform_filter1d(values, width, axis=-1, mode="mirror")


def profile(values: np.ndarray, usual: np.ndarray, members: np.ndarray) -> np.ndarray:
    """(series, groups) demand over what is `usual` in the periods that (time, groups) `members` marks."""
    expected = usual @ members
    return values @ members / np.where(expected > 0, expected, np.nan)


def strengths(values: np.ndarray, season: int) -> tuple[np.ndarray, np.ndarray]:
    """Wang, Smith and Hyndman's 1 - var(R) / var(T + R) and 1 - var(R) / var(S + R).

    The parts come from a classical decomposition, which needs two cycles to show a season.
    """
    trend = moving_average(values, 3 * season if season == 7 else season)
    detrended = values - trend
    phase = np.arange(values.shape[1]) % season
    members = np.eye(season, dtype=values.dtype)[phase]
    seasonal = (detrended @ members / np.maximum(members.sum(axis=0), 1))[:, phase] * (len(phase) >= 2 * season)
    remainder = (detrended - seasonal).var(axis=1)

    def strength(variance: np.ndarray) -> np.ndarray:
        return np.maximum(1 - np.divide(remainder, variance, out=np.ones_like(variance), where=variance > 0), 0)

    return strength((values - seasonal).var(axis=1)), strength(detrended.var(axis=1))
