"""`hts.reconcile`."""

from dataclasses import KW_ONLY
from pathlib import Path

import pandas as pd

from hts.api.keywords import takes
from hts.api.result import Result, RunTable
from hts.jobs.reconcile.job import run_reconcile
from hts.options.declare import Source
from hts.options.requests import ReconcileRequest
from hts.output.wording import without_offsets


class Reconciled(Result):
    paths = RunTable("Bottom keys, `date` and `draws`.", kept_by="base forecasts that have a draws column")
    adjustments = RunTable("How far each level's means were moved.")

    def summary(self) -> pd.DataFrame:
        """The rows of `forecasts.csv`."""
        return self.tables["forecasts"]

    def __repr__(self) -> str:
        data, method = self.record["data"], self.record["settings"]["reconcile"][0]
        return without_offsets(
            f"<Reconciled: {data['series']:,} series from {data['start']} to {data['end']}, by {method}>"
        )


class _Call(ReconcileRequest, kw_only=False):
    base: Source
    _: KW_ONLY
    config: str | Path | None = None


@takes(_Call)
def reconcile(call: _Call) -> Reconciled:
    """Reconcile a file or frame of base forecasts for every series: keys, `date`, and `mean` or `draws`.

    A column `periods` marks sums over time. A statsforecast result, with a column for each model, is taken as it is.
    Keywords are the flags of `hts reconcile --help`, such as `structure`, `history` and `reconcile`.
    """
    return Reconciled(run_reconcile(call.base, ReconcileRequest.of(call)))
