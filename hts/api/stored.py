"""Earlier forecasts, given as results or as folders."""

from collections.abc import Collection
from pathlib import Path

from hts.api.result import Result
from hts.errors import InputError
from hts.jobs.actuals import TRAINING
from hts.jobs.crews.changes import COMPARED
from hts.jobs.key_names import as_computed
from hts.jobs.stored import StoredForecast
from hts.output.folder import load_run
from hts.output.wording import without_offsets

Stored = Result | str | Path
FOR_REVIEW = ("paths.parquet", "report/totals_week.parquet", "report/totals_horizon.parquet", TRAINING)
FOR_COMPARISON = ("report/history.parquet", *COMPARED)


def stored_forecast(run: Stored, tables: Collection[str]) -> StoredForecast:
    """Of a folder, only `forecasts.csv` and these `tables` are read."""
    if isinstance(run, Result):
        return StoredForecast(f"the run from {without_offsets(run.record['data']['end'])}", run._computed)
    if not isinstance(run, str | Path):
        raise InputError(f"Expected a forecast or its folder, not a {type(run).__name__}.")
    return StoredForecast(str(run), as_computed(load_run(Path(run), lambda name: name in {"forecasts.csv", *tables})))
