"""Two crew plans side by side."""

import pandas as pd

from hts.jobs.run import Run
from hts.output.wording import series_names


def changes_by_pool(run: Run) -> pd.DataFrame:
    rows = run.tables["crew_changes_by_pool.csv"]
    return _figures(rows, run, "Pool", series_names(rows, run.keys))


def changes_by_hour(run: Run) -> dict[str, pd.DataFrame]:
    """For the whole service and then each pool, by hour of the day."""
    rows = run.tables["crew_changes_by_hour.csv"]
    pools = rows.groupby(pd.Series(series_names(rows, run.keys), rows.index), sort=False)
    return {str(name): _figures(own, run, "Hour", [f"{hour:02d}:00" for hour in own["hour"]]) for name, own in pools}


def _figures(rows: pd.DataFrame, run: Run, heading: str, names: list[str]) -> pd.DataFrame:
    table = {heading: names}
    for name, words in {"crew_hours": f"{run.record['crew_changes']['unit'][0]} hours", "cost": "cost"}.items():
        if f"{name}_after" in rows:
            table |= {f"{words.capitalize()} {side}": rows[f"{name}_{side}"].tolist() for side in ("before", "after")}
            table[f"Change in {words}"] = rows[f"{name}_change"].tolist()
    table |= {f"On time {side}, %": (100 * rows[f"on_time_{side}"]).tolist() for side in ("before", "after")}
    return pd.DataFrame(table | {"Change, points": (100 * rows["on_time_change"]).round(1).tolist()})
