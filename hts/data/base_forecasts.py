"""Base forecasts made elsewhere, for every series of a structure."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.structure import Hierarchy

ByOrder = dict[int, np.ndarray]
"""An array for each number of periods that its values sum. Without sums over time there is only the order 1."""


@dataclass(frozen=True, eq=False)
class ModelForecasts:
    name: str | None
    """Its column, in a table with one for each model."""
    values: ByOrder
    """(series, blocks, paths); points are one path."""
    residuals: ByOrder | None
    """(series, past blocks), over whole cycles of the longest order, with NaN for gaps."""


@dataclass(frozen=True, eq=False)
class BaseForecasts:
    hierarchy: Hierarchy
    dates: pd.DatetimeIndex
    """The single periods."""
    models: list[ModelForecasts]
    sampled: bool
    has_periods: bool
    """Whether the table has the column `periods`."""
    actual: np.ndarray | None
    """(series, time) single periods, with NaN for gaps."""
    notes: tuple[str, ...]
    sources: dict[str, str]
