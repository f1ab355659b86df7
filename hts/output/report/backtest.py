"""The backtest report: how good past forecasts would have been."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.jobs.backtest.references import OWN
from hts.jobs.backtest.score_tables import COVERAGES
from hts.jobs.run import Run
from hts.output.figures.accuracy import level_scores, score_table, scores_of_totals
from hts.output.repeats import distinct_variants
from hts.output.report.packing import Section, distinct_series, labels, panel, plain
from hts.output.wording import lead_steps

_METRICS = {
    "crps": "The error of the whole forecast, ranges included, in the data's own units; lower is better (CRPS)",
    "mase": "The error of the expected value, where 1 is as good as repeating the last season (MASE)",
    "msse": "The same with squared errors, which weighs large misses more (MSSE)",
    "coverage_90": "How often the 90% range held what happened (coverage)",
}


def backtest_section(run: Run) -> Section:
    described, settings, tables = run.record["data"], run.record["settings"], run.tables
    method, levels = settings["reconcile"][0], list(described["levels"])
    main = levels[: levels.index(described["site_level"]) + 1] if described["site_level"] != "total" else levels[:3]
    main = list(dict.fromkeys([*main, levels[-1]]))
    scores = tables["scores.csv"].astype(dict.fromkeys(("model", "method", "level", "metric"), str))
    final = level_scores(run)
    distinct = distinct_variants(scores, settings["models"], method)
    # One line for each model: reconciled if it is in the mixture, and as it was scored if it is a reference.
    lines = {model: method if (model, method) in distinct else own for model, own in distinct}
    baseline = settings["baseline"]
    metric = "mase" if baseline.startswith(f"{OWN}/") else "crps"
    skill = _indexed(tables["skill.csv"], metric)["skill"]
    judged = next((level for level in levels if (level, "ensemble", method) in skill), "total")

    lead_unit, width = lead_steps(Frequency(described["freq"]), settings["horizon"])
    by_horizon = _indexed(tables["scores_by_horizon.csv"], "crps")
    by_lead = by_horizon.groupby([*by_horizon.index.names, (by_horizon["horizon"].to_numpy() - 1) // width])[
        "value"
    ].mean()

    folds = tables["report/folds.parquet"]
    series = distinct_series(folds, run.keys)
    data = {
        "series": labels(series, run.keys),
        "folds": panel(folds, len(series), ["mean", "q05", "q95", "actual"]),
        "horizonUnit": lead_unit,
        "horizon": settings["horizon"],
        "models": list(lines),
        "names": [_line_name(*each, run.record) for each in lines.items()],
        "final": "ensemble" if "ensemble" in lines else settings["models"][0],
        "accuracy": {level: [plain(by_lead[level, *each]) for each in lines.items()] for level in levels},
        "skill": {level: plain(skill.get((level, *each), np.nan) for each in lines.items()) for level in levels},
        "nominal": COVERAGES,
        "calibration": [
            [_short(level, levels), plain(final.loc[level, [f"coverage_{each}" for each in COVERAGES]])]
            for level in main
        ],
    }
    words = {
        "total": final.loc["total"],
        "scores": score_table(final),
        "totals": {name: score_table(scores) for name, scores in scores_of_totals(run).items()},
        "skill": skill.get((judged, "ensemble", method), np.nan),
        "judged": judged,
        "baseline": _baseline_in_words(baseline, described["freq"]),
        "levels": levels,
        "shown": len(series),
        "tables": [_study_table(scores, each, main, distinct, run.record) for each in _METRICS],
    }
    return words, data


def _indexed(table: pd.DataFrame, metric: str) -> pd.DataFrame:
    keys = ["level", "model", "method"]
    return table[table["metric"] == metric].astype(dict.fromkeys(keys, str)).set_index(keys).sort_index()


def _baseline_in_words(baseline: str, freq: str) -> str:
    period = freq if freq in ("month", "quarter") else "week"
    said = {
        "moving-average/base": f"the six-{period} average",
        "last-year/base": f"the same {period} last year",
        f"{OWN}/base": "your own past forecasts",
    }
    return said.get(baseline, baseline)


def _role(model: str, method: str, record: dict[str, Any]) -> str:
    """What a model and a method are to someone who knows neither."""
    models, final = record["settings"]["models"], record["settings"]["reconcile"][0]
    if model not in (*models, "ensemble"):
        return f"For comparison: {_baseline_in_words(f'{model}/{method}', record['data']['freq'])}"
    whole = "The forecast" if model == "ensemble" or len(models) == 1 else "One of its models"
    if method == final:
        return whole
    return f"{whole}, before adding up" if method == "base" else f"{whole}, added up another way"


def _line_name(model: str, method: str, record: dict[str, Any]) -> str:
    role = _role(model, method, record)
    return model if role.startswith("One") else role.removeprefix("For comparison: ")


def _short(level: str, levels: list[str]) -> str:
    """A name that fits in a legend."""
    return "bottom" if level == levels[-1] != "total" else level.rpartition("/")[2]


def _study_table(
    scores: pd.DataFrame, metric: str, levels: list[str], distinct: list[tuple[str, str]], record: dict[str, Any]
) -> dict[str, Any]:
    """Method and model by level, with the best of each level marked."""
    chosen = scores[scores["metric"] == metric]
    order = [(method, model) for model, method in distinct]
    wide = chosen.pivot(index=["method", "model"], columns="level", values="value").loc[order, levels]
    loss = (wide - 0.9).abs() if metric == "coverage_90" else wide
    best = loss == loss.min()
    rows = [
        (_role(model, method, record), method, model, list(zip(values, best.loc[method, model], strict=True)))
        for (method, model), values in wide.iterrows()
    ]
    return {"metric": metric, "title": _METRICS[metric], "levels": levels, "rows": rows}
