"""`hts.compare`."""

import pandas as pd

from hts.api.result import Result, RunTable
from hts.api.stored import FOR_COMPARISON, Stored, stored_forecast
from hts.jobs.compare import run_compare
from hts.jobs.key_names import as_shown
from hts.output.wording import without_offsets


class Comparison(Result):
    by_series = RunTable("The rows of `summary`, summed over the shared dates.", name="changes_by_series")
    differences = RunTable("The data, settings, input files and versions that differed.")
    crews = RunTable(
        "Of two crew plans: each pool's crew hours, cost, jobs and share on time, before and after.",
        kept_by="two results of hts.crews",
        name="crew_changes_by_pool",
    )

    def summary(self) -> pd.DataFrame:
        """The rows of `changes.csv`: each series' two means on each shared date, the largest change first."""
        return self.tables["changes"]

    def __repr__(self) -> str:
        first, last = self.record["dates"]
        return without_offsets(f"<Comparison: {self.record['data']['series']:,} series from {first} to {last}>")


def compare(before: Stored, after: Stored) -> Comparison:
    """What changed between two forecasts or crew plans, each given as a result or as its folder."""
    return Comparison(as_shown(run_compare(*(stored_forecast(run, FOR_COMPARISON) for run in (before, after)))))
