"""What a run produces."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.sources import Sources
from hts.execution.build import versions
from hts.execution.progress import Stopwatch
from hts.jobs.shelf import Shelf
from hts.structure import Hierarchy, key_column

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Run:
    """A run folder in memory."""

    record: dict[str, Any]
    """The contents of `run.json`."""
    tables: dict[str, pd.DataFrame]
    """By file name. The name's ending gives the format."""
    shelf: Shelf | None = None
    """The long tables of a large job in parts, which `tables` then lacks."""

    def whole(self) -> "Run":
        """With every table in memory."""
        shelved = {name: self.shelf.table(name) for name in self.shelf.holders} if self.shelf else {}
        return Run(self.record, shelved | self.tables)

    def abridged(self) -> "Run":
        """For people to read. If it has a shelf, it is as if it had only the levels that a report shows."""
        if not (shelf := self.shelf):
            return self
        hierarchy, data = shelf.hierarchy, self.record["data"]
        shown = set(self.tables["report/series.parquet"]["level"])
        levels = {name: size for name, size in data["levels"].items() if name in shown}
        series = np.concatenate([np.arange(hierarchy.size)[hierarchy.level_rows[name]] for name in levels])
        site = data["site_level"] if data["site_level"] in levels else "total"
        data = data | {"levels": levels, "series": len(series), "site_level": site, "all_series": hierarchy.size}
        if not shelf.shown:
            shelf.shown.update({name: shelf.table(name, series) for name in shelf.holders if name != "paths.parquet"})
        return Run(self.record | {"data": data}, shelf.shown | self.tables)

    @property
    def keys(self) -> list[str]:
        """The columns that hold the keys, until `as_shown` names them for users."""
        return list(map(key_column, self.record["data"]["keys"]))


def run_record(
    kind: str,
    data: dict[str, Any],
    settings: dict[str, Any],
    sources: dict[str, str],
    notes: Iterable[str],
    stopwatch: Stopwatch,
) -> dict[str, Any]:
    """The part of `run.json` that every kind of run shares."""
    return {
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "settings": settings,
        "seed": settings.get("seed"),
        "data": data,
        "inputs": sources,
        "versions": dict(versions()),
        "timings": {stage: round(seconds, 3) for stage, seconds in stopwatch.seconds.items()},
        "notes": list(dict.fromkeys(notes)),
    }


def demand_record(
    kind: str,
    demand: Demand,
    settings: dict[str, Any],
    sources: dict[str, str],
    notes: Iterable[str],
    stopwatch: Stopwatch,
) -> dict[str, Any]:
    """The record of a run on `demand`, with the settings, inputs and notes of its reading."""
    data = {"name": demand.name, "freq": demand.freq.name, "week_ending": demand.freq.week_ending}
    data |= describe_structure(demand.hierarchy, demand.dates)
    if demand.labels:
        data["labels"] = list(demand.labels)
    if demand.freq.hours:
        start, end = (demand.freq.write(date) for date in demand.dates[[0, -1]])
        data |= {"start": start, "end": end, "timezone": demand.dates.tz and str(demand.dates.tz)}
    settings, sources = {**demand.settings, **settings}, Sources(demand.sources.items()) | sources
    return run_record(kind, data, settings, sources, [*demand.notes, *notes], stopwatch)


def describe_structure(hierarchy: Hierarchy, dates: pd.DatetimeIndex) -> dict[str, Any]:
    return {
        "structure": hierarchy.formula.text,
        "keys": list(hierarchy.columns),
        "levels": {level.name: level.size for level in hierarchy.levels},
        "site_level": hierarchy.site_level.name,
        "series": hierarchy.size,
        "start": f"{dates[0]:%Y-%m-%d}",
        "end": f"{dates[-1]:%Y-%m-%d}",
    }
