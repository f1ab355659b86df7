"""`components.csv`: why each number is what it is."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hts.engine.explaining import Amounts, explain
from hts.engine.plan import Plan
from hts.jobs.exhibits import upper_series
from hts.jobs.forecast.summarising import Summary
from hts.models.history import History
from hts.structure import Hierarchy

_MOST_FORECASTS = 200_000
_COUNT_DECIMALS = 3
_NEGLIGIBLE = 1e-9


def explained_series(hierarchy: Hierarchy, horizon: int, every: bool) -> tuple[np.ndarray, list[str]]:
    """A forecast has several components, so a large job lists its upper levels' unless `every` is asked for."""
    rows = upper_series(hierarchy, hierarchy.size if every else _MOST_FORECASTS // horizon)
    note = f"The components are those of the upper levels: {len(rows):,} of {hierarchy.size:,} series. "
    return rows, [note + "--all-components lists every series."] * (len(rows) < hierarchy.size)


def components_table(
    spans: list[Summary], stated: Mapping[str, Amounts], history: History, plan: Plan, rows: np.ndarray
) -> pd.DataFrame:
    names = [model.name for model in plan.models]
    mean = np.column_stack([means[rows] for span in spans for means in span.means])
    by_step = [step for span in spans for step in span.model_means]
    by_model = np.stack(by_step, axis=-1) if by_step else mean[None]
    paths = dict(zip(names, plan.path_counts, strict=True))
    amounts = explain(history, rows, stated, dict(zip(names, by_model, strict=True)), paths)
    amounts["override"] = mean - sum(amounts.values())
    return _long(history.hierarchy.key_table.iloc[rows], history.future, amounts, mean, history.counts)


def _long(
    keys: pd.DataFrame, dates: pd.DatetimeIndex, amounts: Amounts, mean: np.ndarray, counts: bool
) -> pd.DataFrame:
    """An amount of nothing has no row. The first takes up what rounding the others leaves, so they add up to `mean`."""
    stacked = np.stack(np.broadcast_arrays(*amounts.values()), axis=-1, dtype=float)
    if counts:
        stacked = stacked.round(_COUNT_DECIMALS)
    stacked[np.abs(stacked) <= _NEGLIGIBLE * np.abs(stacked).max(axis=-1, keepdims=True)] = 0
    stacked[..., 0] += mean - stacked.sum(axis=-1)
    if counts:
        stacked[..., 0] = stacked[..., 0].round(9)
    series, step, component = np.nonzero((stacked != 0) | (np.arange(len(amounts)) == 0))
    columns = {
        "date": dates[step],
        "component": pd.Categorical.from_codes(component, list(amounts)),
        "amount": stacked[series, step, component],
    }
    return pd.concat([keys.iloc[series].reset_index(drop=True), pd.DataFrame(columns)], axis=1)
