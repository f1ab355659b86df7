"""Replay `--service-level` with `--per-unit`: in how many periods would the capacity have fallen short?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.execution.checkpoints import Fold
from hts.execution.executor import Executor
from hts.jobs.forecast.tables import units_to_cover
from hts.models.history import History
from hts.options.requests import BacktestRequest
from hts.scoring.samples import quantiles


@dataclass(frozen=True)
class CapacityReplay:
    service_level: float
    per_unit: float

    @classmethod
    def of(cls, request: BacktestRequest) -> "CapacityReplay | None":
        """With job times and no `per_unit`, the service level is the crews' alone."""
        request.require_service_level()
        if request.service_level is None or (request.per_unit is None and request.has_job_times):
            return None
        return cls(request.service_level, request.per_unit or 1.0)

    def keep(self, paths: np.ndarray) -> np.ndarray:
        return quantiles(np.sort(paths, axis=1), np.array([self.service_level]))[:, 0]

    def arrays(
        self, executor: Executor, demand: Demand, history: History, kept: list[np.ndarray], actual: np.ndarray
    ) -> dict[str, np.ndarray]:
        return {"units": units_to_cover(np.column_stack(kept).astype(float), self.per_unit)}

    def tables(self, demand: Demand, folds: list[Fold], stops: list[int], score_from: int) -> dict[str, pd.DataFrame]:
        units, actual = (
            np.hstack([fold.arrays[name][:, score_from - 1 :] for fold in folds]) for name in ("units", "actual")
        )
        lacking = np.nan_to_num(np.maximum(units_to_cover(actual, self.per_unit) - units, 0))
        periods, short = (~np.isnan(actual)).sum(axis=1), (lacking > 0).sum(axis=1)
        table = demand.hierarchy.key_table.assign(
            periods=periods,
            short=short,
            promised=self.service_level,
            delivered=1 - short / np.where(periods, periods, np.nan),
            units=units.mean(axis=1),
            most_short=lacking.max(axis=1),
        )
        return {"capacity_replay.csv": table}
