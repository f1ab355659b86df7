"""Sample paths as the columns of `forecasts.csv`, as `paths.parquet`, and as sums for other jobs to build on."""

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from hts.data.demand import long_frame
from hts.engine.paths import compact
from hts.scoring.samples import QUANTILES
from hts.scoring.tallies import figures_of
from hts.structure import Hierarchy, key_column

COLUMNS = ("mean", *QUANTILES)
Kept = tuple[np.ndarray, np.ndarray]
"""Of one step: (groups, paths) sums of bottom series, and the (bottom,) means of those."""


def keep_sums(sums: sparse.csr_array, paths: np.ndarray) -> Kept:
    """From (series, paths), for (groups, bottom) `sums`. Every step's are kept, so they are made small."""
    bottom = paths[-sums.shape[1] :]
    return compact(sums @ bottom), bottom.mean(axis=1)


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
