"""The forecast that a planner gets with no --models, beside the Welsh study's ensemble."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import hts
from benchmarks import datasets
from benchmarks.authors_way import PUBLISHED, score_their_way
from benchmarks.datasets import STUDY_FOLDS, WELSH_LEVELS
from benchmarks.printing import indexed, show
from hts.data.demand import Demand

_SETS = {"default": None, "study": "study"}
_SPLIT_BY = ("control", "health_board")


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


def growing_service(seed: int) -> tuple[Demand, np.ndarray]:
    """Three made-up years of 5% growth with weekdays, a yearly wave and lasting shocks, and the true total ahead."""
    rng, dates = (
        np.random.default_rng(seed),
        pd.date_range("2021-01-01", periods=1096 + 84) + pd.Timedelta(days=30 * seed),
    )
    yearly = 0.05 * np.cos(2 * np.pi * dates.dayofyear.to_numpy() / 365.25)
    rate = 1.05 ** (np.arange(len(dates)) / 365.25) * np.exp(yearly + 0.04 * (dates.dayofweek == 0))
    sizes = np.outer([1, 2, 3], [0.1, 3, 30, 120]).ravel()
    counts = rng.poisson(np.outer(sizes, rate * np.exp(lfilter([0.012], [1, -0.8], rng.normal(size=len(dates))))))
    labels = pd.MultiIndex.from_product([list("abc"), list("wxyz"), dates], names=["site", "kind", "date"])
    return hts.read(pd.Series(counts.ravel(), labels, name="calls"), structure="site*kind"), sizes.sum() * rate[-84:]


def elsewhere(folder: Path, models: str | None) -> dict[str, float]:
    folds: dict[str, Any] = {"models": models, "horizon": 84, "folds": 20, "step": 84, "window": 1461}
    rows = {}
    for name, (demand, _) in {"London": datasets.london(folder), "Puerto Rico": datasets.puerto_rico(folder)}.items():
        scores = final(hts.backtest(demand, **folds).scores)
        rows |= {f"{name} deaths, CRPS, {level}": scores[level, "crps"] for level in ("total", "overall")}

    scores, biases = [], []
    for demand, truth in map(growing_service, range(24)):
        result = hts.backtest(demand, models=models, horizon=84, folds=1, save_errors=True)
        scores.append(final(result.scores))
        biases.append(result.errors.query("model == 'ensemble' and method == 'mint'")["mean"].iloc[83] / truth[-1] - 1)
    for level in ("total", "overall"):
        rows[f"24 made-up growing services, CRPS, {level}"] = np.mean([each[level, "crps"] for each in scores])
    rows["24 made-up growing services, mean % bias at day 84"] = 100 * np.mean(biases)
    rows["24 made-up growing services, mean absolute % error at day 84"] = 100 * np.mean(np.abs(biases))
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


def in_parts(folder: Path) -> None:
    """Each level's CRPS over that of the run that is not split, and the coverage of both."""
    demand, calendar = datasets.wales(folder)
    whole, *split = (
        final(hts.backtest(demand, calendar=calendar, split_by=key, **STUDY_FOLDS).scores).unstack()
        for key in (None, *_SPLIT_BY)
    )
    columns = {"CRPS": whole["crps"], "90% coverage": whole["coverage_90"]}
    for key, own in zip(_SPLIT_BY, split, strict=True):
        columns |= {f"by {key}, CRPS ratio": own["crps"] / whole["crps"], f"by {key}, coverage": own["coverage_90"]}
    show("Wales in parts, days 43 to 84", pd.DataFrame(columns))


def main() -> None:
    given = datasets.arguments(__doc__, ("wales", "elsewhere", "members", "parts"))
    parts = [part for name, part in (("wales", welsh), ("elsewhere", elsewhere)) if name in given.only]
    columns = {
        name: {row: value for part in parts for row, value in part(given.data, models).items()}
        for name, models in _SETS.items()
    }
    if parts:
        show("The default forecast and the study's ensemble", pd.DataFrame(columns))
    if "members" in given.only:
        members(given.data)
    if "parts" in given.only:
        in_parts(given.data)


if __name__ == "__main__":
    main()
