"""The forecasts that a service made in its own way, to measure a backtest against."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.structure import Hierarchy


@dataclass(frozen=True, eq=False)
class PastForecasts:
    name: str
    rows: pd.DataFrame
    """`series`, `period` among the demand's dates, `mean`, and `known`, the periods that were known; oldest first."""
    sources: dict[str, str]
    notes: tuple[str, ...]

    def standing(self, hierarchy: Hierarchy, periods: range) -> np.ndarray:
        """(series, periods) the latest forecast made before those periods began, or NaN.

        A series with none is the sum of the coarsest level within it whose series all have one.
        """
        rows = self.rows[self.rows["period"].isin(periods) & (self.rows["known"] <= periods.start)]
        rows = rows.drop_duplicates(["series", "period"], keep="last")
        means = np.full((hierarchy.size, len(periods)), np.nan)
        means[rows["series"], rows["period"] - periods.start] = rows["mean"]
        for finer in sorted(hierarchy.levels, key=lambda level: level.size):
            # One bottom series stands for each of the finer level's, and carries its forecast up.
            carried = np.zeros((hierarchy.bottom.size, len(periods)))
            carried[np.unique(finer.group, return_index=True)[1]] = means[finer.rows]
            for level in hierarchy.levels:
                if set(level.columns) < set(finer.columns):
                    own = means[level.rows]
                    np.copyto(own, hierarchy.summing[level.rows] @ carried, where=np.isnan(own))
        return means
