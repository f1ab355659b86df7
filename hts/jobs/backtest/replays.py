"""A replay makes a plan from each fold's paths, and sets what it promised beside what it would have delivered."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.demand import Demand
from hts.execution.checkpoints import Fold
from hts.execution.executor import Executor
from hts.models.history import History

Keep: TypeAlias = Callable[[np.ndarray], np.ndarray] | sparse.csr_array
"""What is needed of each step's (series, paths): a figure of each series, or the paths of (groups, bottom) sums."""


class Replay(Protocol):
    @property
    def keep(self) -> Keep: ...

    def arrays(
        self, executor: Executor, demand: Demand, history: History, kept: list[Any], actual: np.ndarray
    ) -> dict[str, np.ndarray]:
        """What the fold stores. `actual` is (series, horizon)."""

    def tables(self, demand: Demand, folds: list[Fold], stops: list[int], score_from: int) -> dict[str, pd.DataFrame]:
        """By file name. `stops` holds the number of periods known at each origin."""
