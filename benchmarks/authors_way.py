"""The Welsh study's published scores, and the way in which its scripts computed them."""

import numpy as np
import pandas as pd

from benchmarks.datasets import STUDY_FOLDS, WELSH_LEVELS
from hts.data.demand import Demand

METRICS = ("msse", "mase", "crps")
# Hyndman and Rostami-Tabar (2023), days 43-84: MSSE, MASE and CRPS at total, control area, board and bottom.
_PUBLISHED = {
    ("base", "naive"): "1.169 1.056 1.062 1.031  1.139 1.059 1.047 1.019  30.387 10.882 5.500 0.302",
    ("base", "ets"): "0.979 0.875 0.816 0.975  0.963 0.930 0.899 1.038  14.309 6.074 3.476 0.244",
    ("base", "glm"): "0.813 0.897 0.875 1.009  0.910 0.940 0.923 1.002  15.396 6.253 3.576 0.244",
    ("base", "tsglm"): "0.822 0.901 0.875 1.050  0.911 0.939 0.924 1.005  15.316 6.227 3.575 0.245",
    ("base", "ensemble"): "0.599 0.729 0.774 0.993  0.782 0.856 0.876 1.008  12.978 5.727 3.430 0.243",
    ("mint", "naive"): "1.168 1.057 1.062 2.095  1.138 1.059 1.047 2.651  30.368 10.902 5.498 0.313",
    ("mint", "ets"): "0.785 0.852 0.845 0.994  0.877 0.916 0.915 1.289  13.515 5.967 3.547 0.243",
    ("mint", "glm"): "0.720 0.827 0.837 1.803  0.848 0.901 0.902 2.493  13.839 5.917 3.453 0.246",
    ("mint", "tsglm"): "0.722 0.833 0.839 1.851  0.852 0.903 0.903 2.513  14.000 5.947 3.455 0.248",
    ("mint", "ensemble"): "0.560 0.706 0.765 1.557  0.753 0.844 0.872 2.260  12.585 5.728 3.426 0.247",
}
_CELLS = pd.MultiIndex.from_product([METRICS, WELSH_LEVELS.values()])
PUBLISHED = pd.DataFrame(
    [row.split() for row in _PUBLISHED.values()], pd.MultiIndex.from_tuples(_PUBLISHED), _CELLS
).astype(float)


def score_their_way(demand: Demand, errors: pd.DataFrame) -> pd.DataFrame:
    """Rows of method and model, from a backtest's `errors`.

    The scales are each series' spread about its mean over all days, and the CRPS is that of the folds'
    point errors, as a sample, against zero.
    """
    hierarchy, rows = demand.hierarchy, {}
    centred = hierarchy.aggregate(demand.values - demand.values.mean(axis=1, keepdims=True))
    for (method, model), part in errors.groupby(["method", "model"], observed=True):
        error = (part["mean"] - part["actual"]).to_numpy().reshape(hierarchy.size, STUDY_FOLDS["horizon"], -1)
        error = error[:, STUDY_FOLDS["score_from"] - 1 :]
        size, apart = (
            np.abs(error).mean(axis=(1, 2)),
            np.abs(error[..., None] - error[..., None, :]).mean(axis=(1, 2, 3)),
        )
        scores = (
            (error**2).mean(axis=(1, 2)) / centred.var(axis=1, ddof=1),
            size / np.abs(centred).mean(axis=1),
            size - apart / 2,
        )
        rows[method, model] = [score[hierarchy.level_rows[level]].mean() for score in scores for level in WELSH_LEVELS]
    return pd.DataFrame(rows, _CELLS).T
