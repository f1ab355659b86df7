"""The temperature model on daily deaths, which stand in for admissions: 359 daily origins, observed temperature."""

import time

import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.printing import indexed, show

_MODELS = ("persistence", "moving-average", "temperature")


def main() -> None:
    folder, rows = datasets.arguments(__doc__).data, {}
    places = {
        "Puerto Rico, 2011": datasets.puerto_rico(folder, until="2011-12-31"),
        "London, 2010": datasets.london(folder, until="2010-12-31"),
    }
    for place, (demand, weather) in places.items():
        start = time.perf_counter()
        result = hts.backtest(
            demand, models=_MODELS, weather=weather, future_weather="observed", horizon=7, folds=359, step=1, window=365
        )
        scores, bottom = indexed(result.scores), demand.hierarchy.bottom.name
        rows[place] = {f"RMSE, {model}": scores[model, "mint", bottom, "rmse"] for model in _MODELS}
        rows[place]["ratio to the average"] = rows[place]["RMSE, temperature"] / rows[place]["RMSE, moving-average"]
        rows[place]["95% coverage"] = scores["temperature", "mint", bottom, "coverage_95"]
        rows[place]["seconds"] = time.perf_counter() - start
    show("Bottom-level scores, leads 1 to 7", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
