"""A site's climate: a yearly wave, and anomalies about it that persist from day to day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Climate:
    waves: np.ndarray
    """(sites, 2, terms) the yearly pattern of the mean and the minimum."""
    persistence: np.ndarray
    """(sites,) the AR(1) coefficient of the mean's anomaly."""
    innovation: np.ndarray
    """(sites,) its innovations' standard deviation."""
    minimum_slope: np.ndarray
    """(sites,) the minimum's anomaly per degree of the mean's."""
    minimum_noise: np.ndarray
    mixing: np.ndarray
    """(sites, sites) a square root of the correlation between sites' innovations."""

    @classmethod
    def fit(cls, observed: np.ndarray, days: pd.DatetimeIndex, recorded: np.ndarray) -> "Climate":
        """`observed` is (sites, 2, days), of which only the `recorded` days are used.

        Under a year of it gives no wave, and wider anomalies instead. A part of each year gives a simple wave.
        """
        whole_year = days[recorded].month.nunique() == 12
        terms = _waves(days[recorded])[: 1 if len(days) < 365 else 5 if whole_year else 3]
        observed = observed[..., recorded]
        waves = observed @ np.linalg.pinv(terms)
        mean, minimum = (observed - waves @ terms).swapaxes(0, 1)
        persistence = np.clip(_slope(mean[:, 1:], mean[:, :-1]), 0, 0.99)
        innovations = mean[:, 1:] - persistence[:, None] * mean[:, :-1]
        size, slope = innovations.std(axis=1), _slope(minimum, mean)
        standard = innovations / np.maximum(size, 1e-9)[:, None]
        correlation = standard @ standard.T / standard.shape[1]
        np.fill_diagonal(correlation, 1)
        values, vectors = np.linalg.eigh(correlation)
        mixing = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
        return cls(waves, persistence, size, slope, (minimum - slope[:, None] * mean).std(axis=1), mixing)

    def normal(self, days: pd.DatetimeIndex) -> np.ndarray:
        """(sites, 2, days)"""
        return self.waves @ _waves(days)[: self.waves.shape[-1]]


def _waves(days: pd.DatetimeIndex) -> np.ndarray:
    angle = 2 * np.pi * days.dayofyear.to_numpy() / 365.25
    return np.array([np.ones_like(angle), np.sin(angle), np.cos(angle), np.sin(2 * angle), np.cos(2 * angle)])


def _slope(y: np.ndarray, x: np.ndarray) -> np.ndarray:
    return (x * y).sum(axis=1) / np.maximum((x * x).sum(axis=1), 1e-12)
