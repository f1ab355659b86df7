"""`hts.backtest`."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from pathlib import Path
from typing import Any

from hts.api.keywords import takes
from hts.api.result import RunTable, Scored
from hts.data.demand import Demand
from hts.execution.progress import Progress, no_progress
from hts.jobs.backtest.job import run_backtest
from hts.options.requests import BacktestRequest
from hts.output.study import ScoreTable, plot_ranks


class Backtest(Scored):
    errors = RunTable("One row for each forecast made.", kept_by="save_errors=True")

    def table(self, metric: str = "crps", levels: Sequence[str] | None = None) -> ScoreTable:
        """`crps`, `mase` or `msse` by level, with tests against the baseline. It has `to_markdown` and `to_latex`."""
        return ScoreTable.of(self._run, metric, [levels] if isinstance(levels, str) else levels)

    def plot_ranks(self, metric: str = "crps", level: str = "overall") -> Any:
        """A Plotly figure of each model and method's mean rank over the level's series, with Nemenyi's intervals."""
        return plot_ranks(self._run, metric, level)

    def __repr__(self) -> str:
        data, settings = self.record["data"], self.record["settings"]
        return f"<Backtest: {data['series']:,} series, {settings['folds']} folds, horizon {settings['horizon']}>"


class _Call(BacktestRequest, kw_only=False):
    demand: Demand
    _: KW_ONLY
    checkpoints: str | Path | None = None
    progress: Progress = no_progress


@takes(_Call)
def backtest(call: _Call) -> Backtest:
    """Forecast from rolling origins, and score every model and method.

    Keywords are the flags of `hts backtest --help`, such as `horizon`, `folds`, `step` and `score_from`.
    Finished folds are kept in the folder `checkpoints`, if one is given, and the same call resumes from them.
    """
    folder = None if call.checkpoints is None else Path(call.checkpoints)
    return Backtest(run_backtest(call.demand, BacktestRequest.of(call), call.progress, folder))
