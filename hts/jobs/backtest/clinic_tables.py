"""The outpatient study's comparison of its three methods, clinic by clinic."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hts.execution.checkpoints import Fold
from hts.scoring.points import mean_of_present
from hts.structure import Hierarchy, key_column

_PAIR = ["best-univariate", "stepwise"]
_PERCENTILES = (5, 25, 50, 75, 90, 95)
_SERVICE_LEVEL = 0.95


def clinic_tables(hierarchy: Hierarchy, by_series: pd.DataFrame, folds: list[Fold]) -> dict[str, pd.DataFrame]:
    """From `scores_by_series.csv`, if both of the study's models were run."""
    if not set(_PAIR) <= set(by_series["model"]):
        return {}
    models = [*_PAIR, "ensemble"]
    clinics = by_series[(by_series["level"] == hierarchy.bottom.name) & by_series["model"].isin(models)]
    size = mean_of_present(np.hstack([fold.arrays["actual"][hierarchy.bottom.rows] for fold in folds]), axis=1)
    keys = hierarchy.bottom_keys.rename(columns=key_column)

    percentiles, wins, buffers = [], [], []
    for method, scores in clinics.groupby("method", sort=False):
        for metric in ("rmse", "smape", "smdape"):
            for model, values in scores.groupby("model", sort=False)[metric]:
                row = {f"p{each}": values.quantile(each / 100) for each in _PERCENTILES}
                percentiles.append({"model": model, "method": method, "metric": metric, "mean": values.mean(), **row})

        rmse = pd.DataFrame({model: scores["rmse"][scores["model"] == model].to_numpy() for model in models})
        shares = {name: _share_of_wins(rmse[rivals]) for name, rivals in (("of_two", _PAIR), ("of_three", models))}
        wins.append(pd.DataFrame(shares).reindex(models).rename_axis("model").reset_index().assign(method=method))
        for model in models:
            buffer = ndtri(_SERVICE_LEVEL) * rmse[model]
            columns = {"buffer": buffer, "staff_share": buffer / np.where(size > 0, size, np.nan)}
            columns["ensemble_ratio"] = rmse["ensemble"] / rmse[model]
            buffers.append(pd.DataFrame({"model": model, "method": method, **keys, **columns}))
    return {
        "clinic_percentiles.csv": pd.DataFrame(percentiles),
        "clinic_wins.csv": pd.concat(wins, ignore_index=True)[["model", "method", "of_two", "of_three"]],
        "clinic_buffers.csv": pd.concat(buffers, ignore_index=True),
    }


def _share_of_wins(rmse: pd.DataFrame) -> pd.Series:
    """Ties are shared."""
    best = rmse.eq(rmse.min(axis=1), axis=0)
    return best.div(best.sum(axis=1), axis=0).mean()
