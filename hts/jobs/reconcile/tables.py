"""One model's reconciled forecasts as tables."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hts.data.base_forecasts import BaseForecasts, ByOrder, ModelForecasts
from hts.data.demand import long_frame
from hts.jobs.summaries import COLUMNS, describe, paths_table
from hts.reconciliation.cycle import block_sums
from hts.scoring.samples import QUANTILES
from hts.structure import Hierarchy, key_column


def tabulate(
    base: BaseForecasts, model: ModelForecasts, bottom: np.ndarray, spread: ByOrder | None, signed: bool
) -> dict[str, pd.DataFrame]:
    """`bottom` is (bottom, periods, paths), and points have a `spread`."""
    hierarchy, forecasts, adjustments = base.hierarchy, [], []

    def labelled(table: pd.DataFrame, order: int) -> pd.DataFrame:
        table = table.assign(periods=order) if base.has_periods else table
        column = "model_" if key_column("model") in table else "model"
        return table if model.name is None else table.assign(**{column: model.name})

    for order, given in model.values.items():
        sums = block_sums(bottom, order)
        if spread is None:
            columns = np.stack([describe(hierarchy.aggregate(each)).T for each in sums.swapaxes(0, 1)], axis=-1)
        else:
            columns = _gaussian(hierarchy.aggregate(sums[..., 0]), spread[order], signed)
        named = dict(zip(COLUMNS, columns, strict=True))
        forecasts.append(labelled(long_frame(hierarchy.key_table, base.dates[::order], **named), order))
        adjustments.append(labelled(_adjustments(hierarchy, given.mean(axis=-1), columns[0]), order))
    tables = {"forecasts.csv": pd.concat(forecasts), "adjustments.csv": pd.concat(adjustments)}
    return tables | ({"paths.parquet": labelled(paths_table(hierarchy, base.dates, bottom), 1)} if base.sampled else {})


def _gaussian(mean: np.ndarray, spread: np.ndarray, signed: bool) -> np.ndarray:
    """(COLUMNS, series, dates)"""
    quantiles = mean + ndtri(list(QUANTILES.values()))[:, None, None] * spread
    return np.concatenate([mean[None], quantiles if signed else np.maximum(quantiles, 0)])


def _adjustments(hierarchy: Hierarchy, before: np.ndarray, after: np.ndarray) -> pd.DataFrame:
    """How far each level's means were moved."""
    rows = []
    for level in hierarchy.levels:
        change, size = (after - before)[level.rows], np.abs(before[level.rows]).mean()
        moved = np.abs(change)
        rows.append((level.name, level.size, change.mean(), moved.mean(), moved.max(), moved.mean() / (size or np.nan)))
    columns = ["level", "series", "mean_change", "mean_absolute_change", "largest_change", "relative_change"]
    return pd.DataFrame(rows, columns=columns)
