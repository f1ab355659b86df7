"""What changed between two forecasts, on the dates and levels that both have."""

import json
from typing import Any

import numpy as np
import pandas as pd

from hts.data.demand import long_frame
from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.execution.progress import Stopwatch
from hts.jobs.crews.changes import crew_changes
from hts.jobs.exhibits import MOST_SERIES, upper_series
from hts.jobs.run import Run, run_record
from hts.jobs.stored import StoredForecast, positions
from hts.reading.inputs.keyed import respell
from hts.structure import Hierarchy, key_column

_MOST_DRAWN = 200_000
_HISTORY = "report/history.parquet"


def run_compare(before: StoredForecast, after: StoredForecast) -> Run:
    dates, stopwatch, write = _shared_dates(before, after), Stopwatch(), after.freq.write
    with stopwatch.timing("elapsed"):
        keys, rows, notes = _shared_series(before, after)

        def on_shared(side: int, name: str) -> np.ndarray:
            stored = (before, after)[side]
            values = stored.column(name)[:, stored.dates.get_indexer(dates)]
            return np.where(rows[side][:, None] >= 0, values[rows[side]], 0)

        old, new = on_shared(0, "mean"), on_shared(1, "mean")
        change = (new - old).round(9) if after.run.record["counts"] else new - old
        changes = long_frame(keys, dates, before=old, after=new, change=change)
        sums = pd.DataFrame({"before": old.sum(axis=1), "after": new.sum(axis=1), "change": change.sum(axis=1)})
        sums["percent"] = 100 * sums["change"] / sums["before"].abs().where(sums["before"] != 0)
        drawn = after.hierarchy.keys["level"][
            upper_series(after.hierarchy, min(MOST_SERIES, _MOST_DRAWN // len(dates)))
        ]
        shown = keys["level"].isin(drawn.unique()).to_numpy()
        means = {"before": old[shown], "after": new[shown]}
        tables = {
            "changes.csv": _largest_first(changes, change),
            "changes_by_series.csv": _largest_first(keys.join(sums), sums["change"].to_numpy()),
            "differences.csv": _differences(before, after),
            "report/changes.parquet": long_frame(
                keys[shown], dates, **means, q05=on_shared(1, "q05")[shown], q95=on_shared(1, "q95")[shown]
            ),
        }
        crews, remarks = crew_changes(before, after)
    levels = {str(name): size for name, size in keys["level"].value_counts(sort=False).items()}
    shared = [key for key in after.hierarchy.columns if key_column(key) in keys]
    data = after.run.record["data"] | {"keys": shared, "levels": levels, "series": len(keys)}
    record = run_record("compare", data, {"before": before.name, "after": after.name}, {}, notes + remarks, stopwatch)
    record |= {
        mark: True for each in (before, after) for mark in ("made_up", "look_ahead") if each.run.record.get(mark)
    }
    record |= {"origins": [write(before.origin), write(after.origin)], "dates": [write(dates[0]), write(dates[-1])]}
    if crews:
        hours, unit = crews["crew_changes.csv"]["date"], after.run.record["crews"]["unit"]
        record["crew_changes"] = {"unit": unit, "dates": [write(hours.min()), write(hours.max())]}
    return Run(record, tables | crews)


def _shared_dates(before: StoredForecast, after: StoredForecast) -> pd.DatetimeIndex:
    if before.freq != after.freq or before.dates.tz != after.dates.tz:
        raise InputError(
            f"{before.name} is by {before.freq.noun} and {after.name} is by {after.freq.noun}, or they are dated in "
            "different ways. Compare runs with the same --freq, --week-ending and --timezone."
        )
    if not len(dates := after.dates[after.dates.isin(before.dates)]):
        spans = [
            f"{each.name} covers {each.freq.say(each.dates[0])} to {each.freq.say(each.dates[-1])}"
            for each in (before, after)
        ]
        raise InputError(f"These forecasts share no date: {spans[0]}, and {spans[1]}. Use a longer --horizon.")
    return dates


def _shared_series(before: StoredForecast, after: StoredForecast) -> tuple[pd.DataFrame, list[np.ndarray], list[str]]:
    """The series of the levels that both runs have, each one's row in either run or -1, and notes."""
    old, new = before.hierarchy, after.hierarchy
    columns = [key for key in new.columns if key in old.columns]
    kept = {frozenset(level.columns) for level in old.levels}
    names = {frozenset(level.columns): level.name for level in new.levels if frozenset(level.columns) in kept}

    def labelled(hierarchy: Hierarchy) -> pd.DataFrame:
        renamed = {level.name: names.get(frozenset(level.columns)) for level in hierarchy.levels}
        keys = respell(hierarchy.keys[columns].astype(str), new)
        return keys.assign(level=hierarchy.keys["level"].astype(str).map(renamed))[["level", *columns]].dropna()

    sides = [labelled(old), labelled(new)]
    keys = pd.concat(sides[::-1]).drop_duplicates().astype("category")
    keys["level"] = keys["level"].cat.reorder_categories(list(names.values()))
    keys = keys.sort_values("level", kind="stable", ignore_index=True)
    rows = [np.append(side.index, -1)[positions(side, keys)] for side in sides]

    notes = []
    if len(names) < max(len(old.levels), len(new.levels)):
        notes.append(f"The structures differ, so only these levels are compared: {', '.join(names.values())}.")
    for stored, own, other in ((before, *rows), (after, *rows[::-1])):
        if len(alone := own[other < 0]):
            notes.append(
                f"{len(alone):,} series are only in {stored.name}, and count as zero in the other run: "
                f"{stored.hierarchy.describe_some(alone)}."
            )
    return keys.rename(columns={key: key_column(key) for key in columns}), rows, notes


def _largest_first(table: pd.DataFrame, change: np.ndarray) -> pd.DataFrame:
    return table.iloc[np.argsort(-np.abs(change).ravel(), kind="stable")].reset_index(drop=True)


def _differences(before: StoredForecast, after: StoredForecast) -> pd.DataFrame:
    """Each fact of the data, setting, input file and version that is not the same in both runs."""
    rows = []
    for kind in ("data", "settings", "inputs", "versions"):
        old, new = before.run.record[kind], after.run.record[kind]
        rows += [
            (kind, name, _text(old.get(name)), _text(new.get(name)))
            for name in {**old, **new}
            if (old.get(name) or None) != (new.get(name) or None) and (kind != "data" or name in old.keys() & new)
        ]
    totals = [
        each.run.tables[_HISTORY].query("level == 'total'").set_index("date")["actual"] for each in (before, after)
    ]
    old, new = totals[0].align(totals[1], join="inner")
    if (revised := ~np.isclose(old, new, equal_nan=True)).any():
        kept_by = Frequency("day") if after.freq.hours else after.freq
        name = f"revised history, over {kept_by.count(int(revised.sum()))}"
        rows.append(("data", name, f"{old[revised].sum():.10g}", f"{new[revised].sum():.10g}"))
    return pd.DataFrame(rows, columns=["kind", "name", "before", "after"], dtype=str)


def _text(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
