"""The default on flu waves in Taiwan, and on heatstroke in Japan with and without the temperature."""

from pathlib import Path
from typing import Any

import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.printing import indexed, show

_METRICS = ["crps", "mae", "coverage_90"]


def of_total(demand: hts.Demand, **options: Any) -> pd.Series:
    return indexed(hts.backtest(demand, paths=500, jobs=1, **options).scores)["ensemble", "mint", "total"][_METRICS]


def flu(folder: Path) -> dict[str, pd.Series]:
    demand = hts.read(folder / "services/taiwan_ili_ed_weekly.csv.gz", structure="age", until="2019-12-31")
    return {"Taiwan, 4 weeks ahead": of_total(demand, horizon=4, folds=50, step=3)}


def heat(folder: Path) -> dict[str, pd.Series]:
    """The day's maximum stands for the temperature. The model is given what was observed, which is look-ahead."""
    demand = hts.read(folder / "services/japan_heatstroke_daily.csv.gz", structure="prefecture")
    weather = pd.read_csv(folder / "services/japan_heatstroke_weather.csv.gz").rename(columns={"temp_max": "tmean"})
    given = {"weather": weather[["date", "prefecture", "tmean"]], "future_weather": "observed"}
    folds = {"horizon": 7, "folds": 16, "step": 7}
    return {"Japan, no weather": of_total(demand, **folds), "Japan, with weather": of_total(demand, **folds, **given)}


def main() -> None:
    parts = {"flu": flu, "heat": heat}
    given = datasets.arguments(__doc__, tuple(parts))
    rows = {name: row for part in given.only for name, row in parts[part](given.data).items()}
    show("Scores of the total", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
