"""`hts.forecast`."""

from typing import Any

import pandas as pd

from hts.api.reading import options_for
from hts.api.result import Result
from hts.data.demand import Demand
from hts.options.commands import FORECAST
from hts.pipeline.forecast import run_forecast
from hts.pipeline.run import Progress, no_progress


class Forecast(Result):
    def summary(self) -> pd.DataFrame:
        """The rows of `forecasts.csv`: the mean and quantiles of every series on every date."""
        return self.tables["forecasts"]

    @property
    def paths(self) -> pd.DataFrame:
        """Bottom keys, `date` and `draws`. Position i is the same path in every row."""
        return self._table("paths", "save_paths=True")

    @property
    def capacity(self) -> pd.DataFrame:
        """The demand, and the crews or sessions, that the service level calls for."""
        return self._table("capacity", "service_level=0.9")

    def totals(self, period: str = "week") -> pd.DataFrame:
        """The mean and quantiles of totals by `week`, by `month` or over the `horizon`, summed along each path."""
        if period == "horizon":
            return self._run.tables["report/totals_horizon.parquet"]
        return self._table(f"totals_{period}", f"totals='{period}'")

    def __repr__(self) -> str:
        data, settings = self.record["data"], self.record["settings"]
        return f"<Forecast: {data['series']:,} series, horizon {settings['horizon']}, after {data['end']}>"


def forecast(demand: Demand, *, progress: Progress = no_progress, **options: Any) -> Forecast:
    """Forecast every series from the end of `demand`.

    Keywords are the flags of `hts forecast --help`, such as `horizon`, `models`, `holidays` and `paths`.
    A frame may stand for any file, and `models` and `reconcile` may hold your own instances.
    """
    return Forecast(run_forecast(demand, options_for(demand, options, FORECAST), progress))
