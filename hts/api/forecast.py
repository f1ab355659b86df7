"""`hts.forecast`."""

from dataclasses import KW_ONLY
from datetime import date
from pathlib import Path

import pandas as pd

from hts.api.keywords import takes
from hts.api.result import Result, RunTable
from hts.data.demand import Demand, with_labels
from hts.execution.progress import Progress, no_progress
from hts.jobs.forecast.hubverse import hubverse_table
from hts.jobs.forecast.job import run_forecast
from hts.jobs.stored import StoredForecast
from hts.options.requests import ForecastRequest
from hts.output.wording import without_offsets


class Forecast(Result):
    paths = RunTable(
        "Bottom keys, `date` and `draws`. Position i is the same path in every row.", kept_by="save_paths=True"
    )
    capacity = RunTable(
        "The demand, and the crews or sessions, that the service level calls for.", kept_by="service_level=0.9"
    )
    components = RunTable(
        "`level`, keys, `date`, `component` and `amount`. A series' amounts on a date add up to its mean."
    )
    scenarios = RunTable(
        "`scenario`, then the columns of `summary`, which stays the plain forecast.", kept_by="scenario=FILE"
    )

    def summary(self) -> pd.DataFrame:
        """The rows of `forecasts.csv`: the mean and quantiles of every series on every date.

        After `hts.from_summing`, the column `series` has each one's label in the matrix.
        """
        return with_labels(self._file("forecasts.csv"), self.record["data"].get("labels", ()))

    def totals(self, period: str = "week") -> pd.DataFrame:
        """The mean and quantiles of totals by `week`, `year` and so on, or over the `horizon`, along each path."""
        if period == "horizon":
            return self._file("report/totals_horizon.parquet")
        return self._table(f"totals_{period}", f"totals='{period}'")

    def to_hubverse(
        self, target: str, *, reference_date: str | date | None = None, total: str = "total"
    ) -> pd.DataFrame:
        """The rows that forecast hubs take: 23 quantiles of every series on every date, under the name `target`.

        `horizon` counts periods from `reference_date`, which is the first date forecast unless another is given.
        `location` is a series' label, or its labels joined by `/`; `total` names the total, such as `US`.
        """
        return hubverse_table(StoredForecast("This run", self._computed), target, reference_date, total)

    def __repr__(self) -> str:
        data, settings = self.record["data"], self.record["settings"]
        end = without_offsets(data["end"])
        return f"<Forecast: {data['series']:,} series, horizon {settings['horizon']}, after {end}>"


class _Call(ForecastRequest, kw_only=False):
    demand: Demand
    _: KW_ONLY
    checkpoints: str | Path | None = None
    progress: Progress = no_progress


@takes(_Call)
def forecast(call: _Call) -> Forecast:
    """Forecast every series from the end of `demand`.

    Keywords are the flags of `hts forecast --help`, such as `horizon`, `models`, `holidays` and `paths`.
    A frame may stand for any file, and `models` and `reconcile` may hold your own instances.
    With `split_by`, finished parts are kept in any folder `checkpoints`, and the same call resumes from them.
    """
    folder = None if call.checkpoints is None else Path(call.checkpoints)
    return Forecast(run_forecast(call.demand, ForecastRequest.of(call), call.progress, folder))
