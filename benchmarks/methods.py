"""Every reconciliation method on Wales, tourism and prison. Each base model is fitted once for each fold."""

import time
from typing import Any

import numpy as np
import pandas as pd
from hierarchicalforecast.methods import TopDown

import hts
from benchmarks import datasets
from benchmarks.printing import indexed, show
from hts.data.demand import Demand
from hts.reconciliation.base import Evidence
from hts.reconciliation.proportions import SplitDown

_METHODS = ["bottom-up", "ols", "wls-struct", "wls-var", "mint", "mint-factor", "mint-sample", "erm"]
_METHODS += [
    f"{way}:{shares}" for way in ("top-down", "middle-out") for shares in ("average-proportions", "proportion-averages")
]
_NEED_A_TREE = ["top-down", "middle-out"]


def compare(name: str, demand: Demand, **options: Any) -> None:
    hierarchy = demand.hierarchy
    first_origin = len(demand.dates) - options["horizon"] - (options["folds"] - 1) * options.get("step", 0)
    singular = first_origin <= hierarchy.size - hierarchy.bottom.size
    methods = [each for each in _METHODS if not (singular and each == "mint-sample")]
    methods += [] if "*" in str(hierarchy.formula.text) else _NEED_A_TREE
    result = hts.backtest(demand, models="ets", reconcile=methods, **options)
    scores, order = indexed(result.scores)["ets"], ["base", *methods]
    cells = [("overall", "mase"), ("total", "crps"), (hierarchy.bottom.name, "crps"), ("overall", "energy")]
    table = pd.DataFrame(
        [[scores[method, *cell] for cell in cells] for method in order],
        order,
        ["MASE", "CRPS, total", "CRPS, bottom", "energy"],
    )
    table["mean rank"] = (
        result.tables["ranks"].query("level == 'overall' and metric == 'crps'").set_index("method")["mean_rank"]
    )
    show(f"{name}, {hierarchy.formula.text}, ets base forecasts", table)


def time_top_down(demand: Demand) -> None:
    """Why the forecast proportions are our own: paths make thousands of columns."""
    hierarchy = demand.hierarchy
    base = hierarchy.aggregate(demand.values[:, -1:]) * np.random.default_rng(0).gamma(
        100, 0.01, (hierarchy.size, 8000)
    )
    start = time.perf_counter()
    SplitDown("top-down", "total", "forecast-proportions").fit(Evidence(hierarchy.summing, hierarchy.level_rows))(base)
    middle = time.perf_counter()
    tags = {name: np.arange(hierarchy.size)[rows] for name, rows in hierarchy.level_rows.items()}
    TopDown("forecast_proportions").fit_predict(hierarchy.summing.toarray(), base, tags)
    print(
        f"\nTop-down on 8,000 columns: ours {middle - start:.3f} s, "
        f"hierarchicalforecast {time.perf_counter() - middle:.1f} s."
    )


def main() -> None:
    folder = datasets.arguments(__doc__).data
    tree = hts.read(folder / "tourism/quarterly.csv.gz", structure="State/Region")
    for name, demand in (("Tourism", datasets.tourism(folder)), ("Tourism", tree), ("Prison", datasets.prison(folder))):
        compare(name, demand, horizon=8, folds=1)
    time_top_down(tree)
    demand, _ = datasets.wales(folder)
    compare("Wales", demand, paths=200, **datasets.STUDY_FOLDS)


if __name__ == "__main__":
    main()
