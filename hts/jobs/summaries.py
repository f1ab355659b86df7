"""Sample paths as the columns of `forecasts.csv`, and as `paths.parquet`."""

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.demand import long_frame
from hts.scoring.samples import QUANTILES
from hts.scoring.tallies import figures_of
from hts.structure import Hierarchy, key_column

COLUMNS = ("mean", *QUANTILES)


def describe(paths: np.ndarray, *extra: float) -> np.ndarray:
    """(series, paths) to (series, COLUMNS), then any `extra` quantiles."""
    figures = figures_of(paths, np.array([*QUANTILES.values(), *extra]))
    return np.column_stack([figures.mean, figures.quantiles])


def paths_table(hierarchy: Hierarchy, dates: pd.DatetimeIndex, draws: np.ndarray) -> pd.DataFrame:
    """(bottom, dates, paths) in the layout of `paths.parquet`, without a copy."""
    offsets = np.arange(0, draws.size + 1, draws.shape[-1])
    lists = pa.LargeListArray.from_arrays(offsets, draws.reshape(-1))
    keys = hierarchy.bottom_keys.rename(columns=key_column)
    return long_frame(keys, dates).assign(draws=pd.arrays.ArrowExtensionArray(lists))
