"""`hts.backtest`."""

from pathlib import Path
from typing import Any

import pandas as pd

from hts.api.reading import options_for
from hts.api.result import Result
from hts.data.demand import Demand
from hts.options.commands import BACKTEST
from hts.pipeline.backtest import run_backtest
from hts.pipeline.run import Progress, no_progress


class Backtest(Result):
    @property
    def scores(self) -> pd.DataFrame:
        """`model, method, level, metric, value, series`, over the scored horizons."""
        return self.tables["scores"]

    @property
    def scores_by_horizon(self) -> pd.DataFrame:
        return self.tables["scores_by_horizon"]

    @property
    def errors(self) -> pd.DataFrame:
        """One row for each forecast made."""
        return self._table("errors", "save_errors=True")

    def __repr__(self) -> str:
        data, settings = self.record["data"], self.record["settings"]
        return f"<Backtest: {data['series']:,} series, {settings['folds']} folds, horizon {settings['horizon']}>"


def backtest(
    demand: Demand, *, checkpoints: str | Path | None = None, progress: Progress = no_progress, **options: Any
) -> Backtest:
    """Forecast from rolling origins, and score every model and method.

    Keywords are the flags of `hts backtest --help`, such as `horizon`, `folds`, `step` and `score_from`.
    Finished folds are kept in the folder `checkpoints`, if one is given, and the same call resumes from them.
    """
    folder = None if checkpoints is None else Path(checkpoints)
    return Backtest(run_backtest(demand, options_for(demand, options, BACKTEST), progress, folder))
