"""Observed temperatures and issued forecasts."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Weather:
    keys: pd.DataFrame
    """One row for each site."""
    site: np.ndarray
    """(bottom,)"""
    days: pd.DatetimeIndex
    """Unbroken, and long enough for every observation and forecast."""
    observed: np.ndarray
    """(sites, 2, days) the mean and the minimum in °C, with NaN for gaps."""
    issued: np.ndarray
    """(sites, leads, days) the mean forecast for each day, made 1, 2, ... days before; NaN where none was."""
    notes: tuple[str, ...]
    sources: dict[str, str]

    def describe(self, site: int) -> str:
        named = ", ".join(f"{column}={label}" for column, label in self.keys.iloc[site].items())
        return f"The weather for {named}" if named else "The weather"
