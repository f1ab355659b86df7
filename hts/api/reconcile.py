"""`hts.reconcile`."""

from pathlib import Path
from typing import Any

import pandas as pd

from hts.api.reading import merge_job
from hts.api.result import Result
from hts.options.commands import RECONCILE
from hts.pipeline.reconcile import run_reconcile


class Reconciled(Result):
    def summary(self) -> pd.DataFrame:
        """The rows of `forecasts.csv`."""
        return self.tables["forecasts"]

    @property
    def paths(self) -> pd.DataFrame:
        """Bottom keys, `date` and `draws`."""
        return self._table("paths", "base forecasts that have a draws column")

    @property
    def adjustments(self) -> pd.DataFrame:
        """How far each level's means were moved."""
        return self.tables["adjustments"]


def reconcile(base: Any, *, config: str | Path | None = None, **options: Any) -> Reconciled:
    """Reconcile a file or frame of base forecasts for every series: keys, `date`, and `mean` or `draws`.

    Keywords are the flags of `hts reconcile --help`, such as `structure`, `history` and `reconcile`.
    """
    return Reconciled(run_reconcile(base, merge_job(config, options, RECONCILE)))
