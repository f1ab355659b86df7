"""Base forecasts made elsewhere, for every series of a structure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.structure import Hierarchy


@dataclass(frozen=True, eq=False)
class BaseForecasts:
    hierarchy: Hierarchy
    dates: pd.DatetimeIndex
    values: np.ndarray
    """(series, dates, paths); points are one path."""
    sampled: bool
    actual: np.ndarray | None
    """(series, time), with NaN for gaps."""
    fitted: np.ndarray | None
    notes: tuple[str, ...]
    sources: dict[str, str]
