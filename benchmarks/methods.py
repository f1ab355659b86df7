"""Every reconciliation method on Wales, tourism, prison and UK A&E. Each base model is fitted once for each fold."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.measuring import command
from benchmarks.method_peers import compare_with_peers
from benchmarks.printing import indexed, show
from hts.data.demand import Demand

_METHODS = ["bottom-up", "ols", "wls-struct", "wls-var", "mint", "mint-factor", "mint-sample", "erm", "erm-ridge"]
_METHODS += [
    f"{way}:{shares}" for way in ("top-down", "middle-out") for shares in ("average-proportions", "proportion-averages")
]
_SLOWER = ["hf:MinTrace:mint_shrink", "conditioning", "conditioning:top-down"]
_NEED_A_TREE = ["top-down", "middle-out"]
_TEMPORAL = ["ols", "wls-struct", "wls-var", "mint"]


def _scores(result: hts.Backtest, model: str, methods: list[str], bottom: str) -> pd.DataFrame:
    cells = {
        "MASE": ("overall", "mase"),
        "CRPS, total": ("total", "crps"),
        "CRPS, bottom": (bottom, "crps"),
        "energy": ("overall", "energy"),
        "90% coverage, total": ("total", "coverage_90"),
    }
    scores = indexed(result.scores)[model]
    return pd.DataFrame(
        [[scores[method, *cell] for cell in cells.values()] for method in methods], methods, list(cells)
    )


def compare(name: str, demand: Demand, **options: Any) -> None:
    hierarchy = demand.hierarchy
    first_origin = len(demand.dates) - options["horizon"] - (options["folds"] - 1) * options.get("step", 0)
    singular = first_origin <= hierarchy.size - hierarchy.bottom.size
    methods = [each for each in _METHODS if not (singular and each == "mint-sample")]
    methods += [] if "*" in str(hierarchy.formula.text) else _NEED_A_TREE
    if options["folds"] == 1:
        methods += _SLOWER if demand.is_counts() else _SLOWER[:-1]
    result = hts.backtest(demand, models="ets", reconcile=methods, **options)
    table = _scores(result, "ets", ["base", *methods], hierarchy.bottom.name)
    ranks = result.tables["ranks"].query("model == 'ets' and level == 'overall' and metric == 'crps'")
    table["mean rank"] = ranks.set_index("method")["mean_rank"]
    show(f"{name}, {hierarchy.formula.text}, ets base forecasts", table)


def compare_across_time(name: str, demand: Demand, model: str, runs: dict[str, list[str]], **options: Any) -> None:
    """`runs` holds the methods for each value of --temporal."""
    tables = {}
    for sums, methods in runs.items():
        result = hts.backtest(demand, models=model, reconcile=methods, temporal=sums, **options)
        shown = methods if sums else ["base", *methods]
        tables[sums and f"--temporal {sums}"] = _scores(result, model, shown, demand.hierarchy.bottom.name)
    show(f"{name}, {model} base forecasts", pd.concat(tables))


def cost_across_time(folder: Path) -> None:
    """The whole command, by default: 84 days and 1,000 paths."""
    with tempfile.TemporaryDirectory() as scratch:
        rows = datasets.wales(folder)[0].to_frame().query("level == @datasets.WALES and actual > 0")
        rows.drop(columns="level").to_parquet(data := Path(scratch, "wales.parquet"))
        words = [sys.executable, "-m", "hts", "forecast", data, "--structure", datasets.WALES, "--holidays", "GB-WLS"]
        words += ["--out", Path(scratch, "run")]
        command([*words, "--since", "2019-03-01", "--horizon", "7", "--temporal", "7"])
        table = pd.DataFrame({"plain": command(words), "--temporal 7,28": command([*words, "--temporal", "7,28"])}).T
    show("The Welsh forecast", table.assign(ratio=table["seconds"] / table["seconds"].iloc[0]))


def main() -> None:
    arguments = datasets.arguments(__doc__, ("textbook", "wales", "weekly", "wales-recent", "peers", "cost"))
    folder, parts = arguments.data, arguments.only
    wales = datasets.wales(folder)[0]
    weekly = hts.read(folder / "services/uk_ae_weekly.csv.gz", structure="kind", where="measure=attendance")
    if "textbook" in parts:
        tree = hts.read(folder / "tourism/quarterly.csv.gz", structure="State/Region")
        for name, demand in (
            ("Tourism", datasets.tourism(folder)),
            ("Tourism", tree),
            ("Prison", datasets.prison(folder)),
        ):
            compare(name, demand, horizon=8, folds=1)
    if "wales" in parts:
        compare("Wales", wales, paths=200, **datasets.STUDY_FOLDS)
    if "weekly" in parts:
        for model in ("ets", "pooled"):
            compare_across_time(
                "UK A&E", weekly, model, {"": ["mint"], "2,13,26": _TEMPORAL}, horizon=26, folds=8, step=9
            )
    if "wales-recent" in parts:
        runs = {"": ["bottom-up", "mint", "erm-ridge", *_SLOWER], "7,28": _TEMPORAL}
        compare_across_time("Wales", wales, "ets", runs, paths=200, **datasets.STUDY_FOLDS | {"folds": 3})
    if "peers" in parts:
        bottom = wales.to_frame().query("level == @datasets.WALES")[["date", "actual", "health_board", "nature"]]
        compare_with_peers(hts.read(bottom, structure="health_board/nature"), weekly)
    if "cost" in parts:
        cost_across_time(folder)


if __name__ == "__main__":
    main()
