"""The outpatient study's three methods on Scotland's weekly A&E sites, which stand in for clinics."""

import time

import pandas as pd
from statsforecast.models import ARIMA

import hts
from benchmarks import datasets
from benchmarks.printing import indexed, show
from hts.models.univariate.arima import Arima

_METHODS = {"univariate": "best-univariate", "multivariate": "stepwise", "combined": "ensemble"}


def main() -> None:
    demand = datasets.scotland(datasets.arguments(__doc__).data)
    job, models = {"horizon": 12, "holidays": "GB-SCT"}, "best-univariate,stepwise"
    paper, default = (hts.backtest(demand, models=each, folds=4, **job) for each in (models, None))

    rows = {}
    for name, model in (_METHODS | {"default": "ensemble"}).items():
        result = default if name == "default" else paper
        sites = result.tables["scores_by_series"].query(
            "model == @model and method == 'mint' and level == @demand.hierarchy.bottom.name"
        )
        rows[name] = sites[["rmse", "smape", "smdape", "crps", "coverage_90"]].mean()
        rows[name]["total crps"] = indexed(result.scores)[model, "mint", "total", "crps"]
    table = pd.DataFrame(rows).T
    table["combined RMSE over this"] = table["rmse"]["combined"] / table["rmse"]
    table["in the paper"] = pd.Series({"univariate": 0.87, "multivariate": 0.89})
    show(f"Means over {demand.hierarchy.bottom.size} sites, four folds of 12 weeks", table)

    seconds = hts.forecast(demand, models=models, **job).record["timings"]["elapsed"]
    print(f"\nOne forecast with both models took {seconds:.0f} s.")
    for order, seasonal in (((0, 1, 1), (0, 1, 1)), ((2, 1, 2), (0, 1, 1))):
        times = []
        for model in (Arima(order, seasonal, 52), ARIMA(order, 52, seasonal)):
            model.forecast(demand.values[0], 12)
            start = time.perf_counter()
            for y in demand.values[:3]:
                model.forecast(y, 12)
            times.append((time.perf_counter() - start) / 3)
        print(f"ARIMA{order}{seasonal}: ours {times[0]:.3f} s a fit, statsforecast {times[1]:.2f} s.")


if __name__ == "__main__":
    main()
