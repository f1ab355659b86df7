"""The review report: how stored forecasts did."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.jobs.run import Run
from hts.output.figures.accuracy import level_scores, score_table, stray_table
from hts.output.report.packing import Section, distinct_series, labels, panel, plain
from hts.output.wording import frequency_of, lead_steps, series_names, up_to

_COLUMNS = ["mean", "q05", "q95", "actual"]
_METRICS = ["mae", "relative_bias", "coverage_90"]
_MOST_STRAYS = 100
_MOST_MISSES = 10


def review_section(run: Run) -> Section:
    described, tables = run.record["data"], run.tables
    keys, levels = run.keys, list(described["levels"])
    drawn, weeks = tables["report/review.parquet"], tables["report/settling.parquet"]
    series = labels(distinct_series(drawn, keys), keys)
    scores, strays = level_scores(run), tables["out_of_range.csv"]

    lead_unit, width = lead_steps(Frequency(described["freq"]), run.record["settings"]["horizon"])
    by_horizon = tables["scores_by_horizon.csv"]
    # A few periods left over, as by a change of the clocks, would make a bar of mere chance.
    lead = ((by_horizon["horizon"] - 1) // width).clip(upper=max(round(by_horizon["horizon"].max() / width) - 1, 0))
    by_lead = by_horizon.groupby(["level", "metric", lead], observed=True)["value"].mean()

    def by_run(table: pd.DataFrame) -> dict[str, Any]:
        return panel(table, len(series), _COLUMNS) | {"run": table["run"][: len(table) // len(series)].tolist()}

    def listed(table: pd.DataFrame) -> list[dict[str, Any]]:
        place = {tuple(row): index for index, row in enumerate(series)}
        rows = zip(series_names(table, keys), labels(table, keys), table.to_dict("records"), strict=True)
        return [{"name": name, "series": place.get(tuple(row)), "row": figures} for name, row, figures in rows]

    data = {
        "series": series,
        "origins": [up_to(origin, frequency_of(run.record)) for origin in run.record["origins"]],
        "reviewed": by_run(drawn),
        "settling": by_run(weeks) if len(weeks) else None,
        "leadUnit": lead_unit,
        "byLead": {level: {metric: plain(by_lead[level, metric]) for metric in _METRICS} for level in levels},
    }
    words = {
        "total": scores.loc["total"],
        "levels": levels,
        "scores": score_table(scores),
        "shown": len(series),
        "strays": stray_table(run).head(_MOST_STRAYS),
        "stray_places": [each["series"] for each in listed(strays.head(_MOST_STRAYS))],
        "stray_count": len(strays),
        "misses": listed(_furthest_outside(tables["review.csv"], keys)),
        "has_settling": len(weeks) > 0,
        "settles_by": "week" if Frequency(described["freq"]).days < 7 else described["freq"],
    }
    return words, data


def _furthest_outside(review: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """In widths of the range. For counts that is one wider at each end, so that rare series do not fill the list."""
    latest = review.drop_duplicates(["level", *keys, "date"], keep="last")
    beyond = np.maximum(latest["actual"] - latest["q95"], latest["q05"] - latest["actual"])
    width = latest["q95"] - latest["q05"] + 2 * (latest["actual"] % 1 == 0)
    distance = (beyond / width)[beyond > 0].sort_values(ascending=False, kind="stable")
    return latest.loc[distance.index].drop_duplicates(["date", *_COLUMNS]).head(_MOST_MISSES)
