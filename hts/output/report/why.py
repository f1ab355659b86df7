"""The forecast report's account of its numbers: components, overrides and scenarios."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import on_the_clock
from hts.jobs.run import Run
from hts.output.report.packing import Section, labels, packed
from hts.output.wording import frequency_of, series_names, span

_FIGURES = ("mean", "q05", "q95")
_MOST_RULES = 200
_THREE_FIGURES = np.uint32(0xFFFFE000)
"""Keeps eleven bits of a float32, which is all that the chart shows, and halves its packed size."""


def why_section(run: Run) -> Section:
    """Runs that an earlier release wrote have none of these."""
    overrides, scenarios = (rules_of(run, name) for name in ("overrides", "scenario_rules"))
    data = {"why": _components(run), "scenarios": _scenarios(run), "overrides": overrides}
    words = {"has_why": bool(data["why"]), "overrides": overrides[:_MOST_RULES], "scenarios": scenarios[:_MOST_RULES]}
    return words, data


def _components(run: Run) -> dict[str, Any] | None:
    """Summed by day, if periods are shorter. The page works out the first component from the mean."""
    if (table := run.tables.get("components.csv")) is None:
        return None
    table = table[table["level"].isin(run.tables["report/series.parquet"]["level"].unique())]
    component, names = pd.factorize(table["component"])
    period, periods = pd.factorize(table["date"])
    day, days = pd.factorize(on_the_clock(pd.DatetimeIndex(periods)).normalize())
    starts = (component == 0) & (period == 0)
    shape = (len(names), starts.sum(), len(days))
    cell = np.ravel_multi_index((component, starts.cumsum() - 1, day[period]), shape)
    amounts = np.bincount(cell, table["amount"], np.prod(shape)).reshape(shape).astype(np.float32)
    shortened = ((amounts.view(np.uint32) + (~_THREE_FIGURES >> 1)) & _THREE_FIGURES).view(np.float32)
    order = [0, *sorted(range(1, len(names)), key=lambda at: table["component"].cat.categories.get_loc(names[at]))]
    return {
        "series": labels(table[starts], run.keys),
        "names": [names[at] for at in order],
        "amounts": {str(place): packed(shortened[at]) for place, at in enumerate(order) if place},
    }


def _scenarios(run: Run) -> dict[str, Any] | None:
    if (totals := run.tables.get("report/scenarios_horizon.parquet")) is None:
        return None
    levels = run.tables["report/series.parquet"]["level"].unique()
    names, series = list(totals["scenario"].unique()), len(run.tables["report/series.parquet"])

    def figures(table: pd.DataFrame, columns: tuple[str, ...]) -> dict[str, Any]:
        """Row `scenario × series + s` is that scenario's series s."""
        shown = table[table["level"].isin(levels)]
        return {name: packed(shown[name].to_numpy(float).reshape(len(names) * series, -1)) for name in columns}

    periods = run.tables.get("report/scenarios_day.parquet", run.tables["scenarios.csv"])
    return {"names": names, "totals": figures(totals, _FIGURES), "periods": figures(periods, _FIGURES)}


def rules_of(run: Run, kind: str) -> list[dict[str, Any]]:
    if (table := run.tables.get(f"report/{kind}.parquet")) is None:
        return []
    freq = frequency_of(run.record.get("by_the_hour", run.record))
    columns = zip(series_names(table, run.keys), labels(table, run.keys), table["rule"], strict=True)
    return [
        {"name": name, "labels": row, "when": span(rule["first"], rule["last"], freq), **rule}
        for name, row, rule in columns
    ]
