"""The backtest report: how good past forecasts would have been."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.jobs.backtest.score_tables import COVERAGES
from hts.jobs.run import Run
from hts.output.report.packing import Section, distinct_series, labels, panel, plain
from hts.output.wording import lead_steps

_METRICS = {
    "crps": "CRPS: the error of the whole forecast, ranges included, in the data's own units",
    "mase": "MASE: the error of the expected value, where 1 is as good as repeating the last season",
    "msse": "MSSE: the same with squared errors, which weighs large misses more",
    "coverage_90": "Coverage: how often the 90% range held what happened",
}


def backtest_section(run: Run) -> Section:
    described, settings, tables = run.record["data"], run.record["settings"], run.tables
    method, levels = settings["reconcile"][0], list(described["levels"])
    main = levels[: levels.index(described["site_level"]) + 1] if described["site_level"] != "total" else levels[:3]
    main = list(dict.fromkeys([*main, levels[-1]]))
    scores = tables["scores.csv"].astype(dict.fromkeys(("model", "method", "level", "metric"), str))
    final = scores[(scores["model"] == "ensemble") & (scores["method"] == method)].set_index(["level", "metric"])[
        "value"
    ]
    skill = tables["skill.csv"].query("metric == 'crps' and method == @method").astype({"model": str, "level": str})
    overall = skill[(skill["model"] == "ensemble") & (skill["level"] == "total")]

    by_horizon = tables["scores_by_horizon.csv"].query("metric == 'crps' and method == @method")
    lead_unit, width = lead_steps(Frequency(described["freq"]), settings["horizon"])
    by_horizon = by_horizon.groupby(["level", "model", (by_horizon["horizon"] - 1) // width], observed=True)[
        "value"
    ].mean()
    models = [*settings["models"], "ensemble"] if len(settings["models"]) > 1 else ["ensemble"]

    folds = tables["report/folds.parquet"]
    series = distinct_series(folds, described["keys"])
    data = {
        "series": labels(series, described["keys"]),
        "folds": panel(folds, len(series), ["mean", "q05", "q95", "actual"]),
        "horizonUnit": lead_unit,
        "horizon": settings["horizon"],
        "models": models,
        "accuracy": {level: [plain(by_horizon[level, model]) for model in models] for level in levels},
        "skill": {
            level: plain(skill[skill["level"] == level].set_index("model")["skill"].reindex(models)) for level in levels
        },
        "nominal": COVERAGES,
        "calibration": [
            [_short(level, levels), plain(final[level][[f"coverage_{each}" for each in COVERAGES]])] for level in main
        ],
    }
    words = {
        "total": final["total"],
        "skill": overall["skill"].iloc[0] if len(overall) else np.nan,
        "levels": levels,
        "shown": len(series),
        "tables": [_study_table(scores, metric, main) for metric in _METRICS],
    }
    return words, data


def _short(level: str, levels: list[str]) -> str:
    """A name that fits in a legend."""
    return "bottom" if level == levels[-1] != "total" else level.rpartition("/")[2]


def _study_table(scores: pd.DataFrame, metric: str, levels: list[str]) -> dict[str, Any]:
    """Method and model by level, with the best of each level marked."""
    chosen = scores[scores["metric"] == metric]
    order = chosen[["method", "model"]].drop_duplicates()
    order = order.iloc[np.argsort(pd.factorize(order["method"])[0], kind="stable")]
    wide = chosen.pivot(index=["method", "model"], columns="level", values="value").loc[
        pd.MultiIndex.from_frame(order), levels
    ]
    loss = (wide - 0.9).abs() if metric == "coverage_90" else wide
    best = loss == loss.min()
    rows = [(*name, list(zip(wide.loc[name], best.loc[name], strict=True))) for name in wide.index]
    return {"metric": metric, "title": _METRICS[metric], "levels": levels, "rows": rows}
