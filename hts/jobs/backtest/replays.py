"""A replay makes a plan from each fold's paths, and sets what it promised beside what it would have delivered."""

from typing import Any, Protocol

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.execution.checkpoints import Fold
from hts.execution.executor import Executor
from hts.models.history import History


class Replay(Protocol):
    def keep(self, paths: np.ndarray) -> Any:
        """What it needs of one step's (series, paths), which it leaves as they are."""

    def arrays(
        self, executor: Executor, demand: Demand, history: History, kept: list[Any], actual: np.ndarray
    ) -> dict[str, np.ndarray]:
        """What the fold stores. `actual` is (series, horizon)."""

    def tables(self, demand: Demand, folds: list[Fold], stops: list[int], score_from: int) -> dict[str, pd.DataFrame]:
        """By file name. `stops` holds the number of periods known at each origin."""
