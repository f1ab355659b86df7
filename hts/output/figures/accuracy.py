"""How far off forecasts were, in a backtest or a review."""

import numpy as np
import pandas as pd

from hts.jobs.run import Run
from hts.output.wording import figure, frequency_of, level, percent, series_names


def _final_scores(run: Run, table: str = "scores.csv") -> pd.DataFrame:
    """Levels by metrics, for the forecast that is published."""
    scores = run.tables[table].astype({"level": str, "metric": str})
    if run.record["kind"] == "backtest":
        scores = scores[(scores["model"] == "ensemble") & (scores["method"] == run.record["settings"]["reconcile"][0])]
    return scores.pivot(index="level", columns="metric", values="value").reindex(list(run.record["data"]["levels"]))


def level_scores(run: Run) -> pd.DataFrame:
    """The published forecast's scores by level, with `share`: the mean absolute error over the mean of what happened.

    A level that is too large for a backtest's charts takes an equal part of the total for each of its series.
    """
    if run.record["kind"] == "backtest":
        settings, rows = run.record["settings"], run.tables["report/folds.parquet"]
        rows = rows[np.arange(len(rows)) % settings["horizon"] >= settings["score_from"] - 1]
    else:
        rows = run.tables["review.csv"]
    by_series = rows.groupby(["level", *run.keys], observed=True)["actual"].mean()
    usual, scores = by_series.groupby("level", observed=True).mean().rename(str), _final_scores(run)
    usual = usual.reindex(scores.index).fillna(usual["total"] / pd.Series(run.record["data"]["levels"]))
    return scores.assign(share=scores["mae"] / usual.where(usual > 0))


def scores_of_totals(run: Run) -> dict[str, pd.DataFrame]:
    """A backtest's scores for each period of `--totals`, with `share` unless an earlier release stored the run."""
    found = {}
    for period in run.record["settings"].get("totals") or ():
        if f"scores_{period}.csv" in run.tables:
            scores = found[period] = _final_scores(run, f"scores_{period}.csv")
            if (usual := run.tables.get(f"report/usual_{period}.parquet")) is not None:
                scores["share"] = scores["mae"] / usual["actual"].where(usual["actual"] > 0).to_numpy()
    return found


def accuracy_sentence(run: Run) -> str:
    total, noun = level_scores(run).loc["total"], frequency_of(run.record).noun
    share = "" if np.isnan(total["share"]) else f" ({percent(total['share'])})"
    return (
        f"For the whole service, a typical {noun} was off by {figure(total['mae'])}{share}, "
        f"and the 90% range held {percent(total['coverage_90'], 0)} of {noun}s."
    )


def score_table(scores: pd.DataFrame) -> pd.DataFrame:
    table = {
        "Level": ["Whole service" if name == "total" else level(name) for name in scores.index],
        "Typical miss": scores["mae"],
        **({"As a share of demand, %": 100 * scores["share"]} if "share" in scores else {}),
        "Against what happened, %": 100 * scores["relative_bias"],
        "90% range held, %": 100 * scores["coverage_90"],
    }
    return pd.DataFrame(table).reset_index(drop=True)


def stray_table(run: Run) -> pd.DataFrame:
    """A review's series that left their ranges more often than chance allows."""
    strays, noun = run.tables["out_of_range.csv"], frequency_of(run.record).noun
    outside = [f"{row.outside} of {row.periods} {row.direction}" for row in strays.itertuples()]
    table = {"Series": series_names(strays, run.keys), f"{noun.capitalize()}s outside": outside}
    return pd.DataFrame(table | {"Expected": strays["mean"].to_numpy(), "Actual": strays["actual"].to_numpy()})
