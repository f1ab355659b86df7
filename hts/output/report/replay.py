"""The backtest report's sections on replayed crew plans and capacity."""

from typing import Any

import pandas as pd

from hts.jobs.run import Run
from hts.output.crew_wording import assumptions, target_sentence
from hts.output.wording import series_names

_MOST_ROWS = 30


def replay_words(run: Run) -> dict[str, Any]:
    def rows(table: pd.DataFrame) -> list[dict[str, Any]]:
        names = series_names(table, run.keys)
        return [row | {"name": name} for row, name in zip(table.to_dict("records"), names, strict=True)]

    words: dict[str, Any] = {"replay": None, "capacity_replay": None}
    if (summary := run.tables.get("replay_summary.csv")) is not None:
        by_hour = run.tables["replay_by_hour.csv"]
        hours = sorted(set(by_hour["hour"]))
        delivered = by_hour["delivered"].to_numpy(float).reshape(len(summary), -1)
        words["replay"] = {
            "rows": [
                row | {"hours": each} for row, each in zip(rows(summary.head(_MOST_ROWS)), delivered, strict=False)
            ],
            "hours": hours,
            "logged": "logged" in summary,
            "all_rows": len(summary),
            "target": target_sentence(run.record),
            "assumptions": assumptions(run.record),
            "one": run.record["crews"]["unit"][0],
        }
    if (capacity := run.tables.get("capacity_replay.csv")) is not None:
        words["capacity_replay"] = rows(capacity.head(_MOST_ROWS // 2))
    return words
