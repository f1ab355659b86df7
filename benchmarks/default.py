"""The forecast that a planner gets with no --models, beside the Welsh study's ensemble."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hts
from benchmarks import datasets
from benchmarks.authors_way import PUBLISHED, score_their_way
from benchmarks.datasets import STUDY_FOLDS, WELSH_LEVELS
from benchmarks.printing import indexed, show
from hts.data.demand import Demand
from hts.data.demo import ambulance

_SETS = {"default": None, "study": "study"}


def final(scores: pd.DataFrame) -> pd.Series:
    return indexed(scores)["ensemble", "mint"]


def welsh(folder: Path, models: str | None) -> dict[str, float]:
    demand, calendar = datasets.wales(folder)
    result = hts.backtest(demand, models=models, calendar=calendar, totals="week", save_errors=True, **STUDY_FOLDS)
    early = (
        result.scores_by_horizon.query("horizon <= 14").groupby(["model", "method", "level", "metric"])["value"].mean()
    )
    tables = {
        "days 43-84": final(result.scores),
        "days 1-14": early["ensemble", "mint"],
        "weeks": final(result.tables["scores_week"]),
    }
    rows = {
        f"Wales, {span}, {name}, {short}": scores[level, metric]
        for span, scores in tables.items()
        for metric, name in (("crps", "CRPS"), ("coverage_90", "90% coverage"))[span == "weeks" :]
        for level, short in WELSH_LEVELS.items()
    }
    theirs = score_their_way(demand, result.errors.query("model == 'ensemble' and method == 'mint'")).iloc[0]
    for (metric, level), value in theirs.items():
        published, best = PUBLISHED.loc[("mint", "ensemble"), (metric, level)], PUBLISHED[metric, level].min()
        rows[f"Wales, authors' {metric.upper()}, {level} (published {published}, best row {best})"] = value

    last, _ = datasets.wales(folder, until="2019-05-08")
    rows["Wales, seconds for one forecast"] = hts.forecast(last, models=models, calendar=calendar).record["timings"][
        "elapsed"
    ]
    return rows


def growing_service(seed: int) -> Demand:
    """The demo's made-up service, with its growth of 3% a year raised to 5% by thinning the past."""
    rows = ambulance.make(seed).demand
    years_ago = (rows["date"].max() - rows["date"]).dt.days / 365.25
    rows["incidents"] = np.random.default_rng(seed).binomial(rows["incidents"], (np.exp(0.03) / 1.05) ** years_ago)
    return hts.read(rows, structure="control/health_board")


def elsewhere(folder: Path, models: str | None) -> dict[str, float]:
    folds: dict[str, Any] = {"models": models, "horizon": 84, "folds": 20, "step": 84, "window": 1461}
    rows = {}
    for name, (demand, _) in {"London": datasets.london(folder), "Puerto Rico": datasets.puerto_rico(folder)}.items():
        scores = final(hts.backtest(demand, **folds).scores)
        rows |= {f"{name} deaths, CRPS, {level}": scores[level, "crps"] for level in ("total", "overall")}

    # One day's bias is mostly noise, so it is averaged over many made-up services and the last week.
    runs = [
        hts.backtest(growing_service(seed), models=models, holidays="GB-WLS", horizon=84, folds=2, step=45, paths=400)
        for seed in range(24)
    ]
    by_horizon = pd.concat(run.scores_by_horizon for run in runs).query("model == 'ensemble' and method == 'mint'")
    for level in ("total", "overall"):
        rows[f"Made-up growth, CRPS, {level}"] = by_horizon.query("metric == 'crps' and level == @level")[
            "value"
        ].mean()
    bias = by_horizon.query("metric == 'relative_bias' and level == 'total'")
    rows["Made-up growth, % bias at day 84"] = 100 * bias.query("horizon == 84")["value"].mean()
    rows["Made-up growth, % bias at days 78-84"] = 100 * bias.query("horizon >= 78")["value"].mean()
    return rows


def members(folder: Path) -> None:
    """Each candidate for the recommended set, on data that are not the study's test folds."""
    demand, calendar = datasets.wales(folder, until="2018-04-25")
    boards = hts.read(
        demand.to_frame().query("level == 'control/health_board*priority'"), structure="control/health_board*priority"
    )
    london, weather = datasets.london(folder, since="2000-01-01", until="2005-12-31")
    jobs: dict[str, tuple[Demand, dict[str, Any]]] = {
        "Wales before 2018-04-25": (boards, {"calendar": calendar, "folds": 10, "step": 42}),
        "Scotland": (datasets.scotland(folder), {"folds": 8}),
        "London with weather, 7 days": (london, {"weather": weather, "horizon": 7, "folds": 24, "step": 30}),
        "prison": (datasets.prison(folder), {"folds": 4, "step": 4}),
    }
    table = {}
    for name, (demand, options) in jobs.items():
        models = ["pooled", "ets", "glm", "boosted", *["temperature"] * ("weather" in options)]
        scores = indexed(hts.backtest(demand, models=models, **options).scores)
        table[name] = {model: scores[model, "mint", "overall", "crps"] for model in [*models, "ensemble"]}
        table[name]["default"] = final(hts.backtest(demand, **options).scores)["overall", "crps"]
    show("CRPS over all series; the ensemble is the equal mixture of the models above it", pd.DataFrame(table))


def main() -> None:
    given = datasets.arguments(__doc__, ("wales", "elsewhere", "members"))
    parts = [part for name, part in (("wales", welsh), ("elsewhere", elsewhere)) if name in given.only]
    columns = {
        name: {row: value for part in parts for row, value in part(given.data, models).items()}
        for name, models in _SETS.items()
    }
    if parts:
        show("The default forecast and the study's ensemble", pd.DataFrame(columns))
    if "members" in given.only:
        members(given.data)


if __name__ == "__main__":
    main()
