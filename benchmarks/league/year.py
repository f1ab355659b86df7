"""The default a year ahead on the league's services: four-week and yearly totals, against last year's figures."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import datasets
from benchmarks.league.entrants import CHANCES, total_paths
from benchmarks.league.scores import crps, range_90
from benchmarks.league.services import LEAGUE, Service
from benchmarks.printing import show

_TOTALS_IN_A_YEAR = {"four weeks": 13, "year": 1}
_PATHS = 400


def scores(service: Service, folder: Path) -> pd.DataFrame:
    """A row for each origin. Errors and widths are in percent of the outcome."""
    rows = []
    for window, outcome in service.yearly_folds(service.table(folder)):
        year = len(outcome)
        paths, row = total_paths(service, window, year, paths=_PATHS), {}
        periods = np.column_stack([outcome, window.sum(axis=1).iloc[-year:], paths])
        for span, count in _TOTALS_IN_A_YEAR.items():
            totals = periods.reshape(count, year // count, -1).sum(axis=1)
            actual, last_year, quantiles = totals[:, 0], totals[:, 1], np.quantile(totals[:, 2:], CHANCES, axis=1).T
            low, high = range_90(quantiles)
            sizes = {
                "CRPS": crps(quantiles, actual),
                "miss": np.abs(np.median(quantiles, axis=1) - actual),
                "last year's miss": np.abs(last_year - actual),
                "width": high - low,
            }
            row |= {(span, name): 100 * size.sum() / actual.sum() for name, size in sizes.items()}
            row[span, "coverage"] = ((low <= actual) & (actual <= high)).mean()
        rows.append(row)
    return pd.DataFrame(rows)


def main() -> None:
    folder = datasets.arguments(__doc__).data
    origins = pd.concat({each.name: scores(each, folder) for each in LEAGUE})
    table = origins.groupby(level=0, sort=False).mean()
    table.loc["All origins"] = origins.mean()
    show("The total a year ahead: errors and the 90% range's width in percent, and its coverage", table)


if __name__ == "__main__":
    main()
