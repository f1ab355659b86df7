"""Tables that are stored under `report/`, so that a run's report can be drawn again without its inputs."""

import pandas as pd

from hts.data.demand import Demand
from hts.pipeline.context import Context
from hts.pipeline.fold import Fold


def data_exhibits(demand: Demand, context: Context, future: pd.DatetimeIndex) -> dict[str, pd.DataFrame]:
    return {}


def backtest_exhibits(
    demand: Demand, folds: list[Fold], windows: list[range], models: list[str], methods: list[str]
) -> dict[str, pd.DataFrame]:
    return {}
