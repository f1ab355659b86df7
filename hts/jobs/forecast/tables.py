"""A forecast's tables, from what its spans kept."""

from itertools import product

import numpy as np
import pandas as pd

from hts.data.demand import long_frame
from hts.data.frequency import Frequency
from hts.engine.plan import Plan
from hts.engine.totals import RunningTotals, summed_exactly
from hts.jobs.forecast.summarising import Summary, Wanted
from hts.jobs.stored import HUB_QUANTILES
from hts.jobs.summaries import COLUMNS, describe, paths_table
from hts.models.history import History
from hts.scoring.samples import HUB_LEVELS

_SERIES_AT_ONCE, _DATES_AT_ONCE = 256, 64


def reported(freq: Frequency) -> tuple[str, ...]:
    """The totals that the report and the workbook show, whether or not they were asked for."""
    return ("day",) * (freq.days < 1) + ("week",) * (freq.days <= 1) + ("horizon",)


def units_to_cover(demand: np.ndarray, per_unit: float) -> np.ndarray:
    return np.ceil(demand / per_unit - 1e-9) + 0.0


def tabulate(spans: list[Summary], history: History, plan: Plan, wanted: Wanted) -> dict[str, pd.DataFrame]:
    hierarchy, future, planning = history.hierarchy, history.future, wanted.planning
    means = _by_column([means[:, None] for span in spans for means in span.means])
    columns = [*means, *_by_column([quantiles for span in spans for quantiles in span.quantiles])]
    tables = {"forecasts.csv": long_frame(hierarchy.key_table, future, **dict(zip(COLUMNS, columns, strict=False)))}
    if wanted.for_hubs:
        by_level = zip(HUB_LEVELS, columns[len(COLUMNS) :], strict=False)
        tables[HUB_QUANTILES] = pd.DataFrame({str(level): values.ravel() for level, values in by_level})
    if planning.service_level is not None:
        mean, covered, per_unit = columns[0], columns[-1], planning.per_unit or 1.0
        units = units_to_cover(covered, per_unit)
        tables["capacity.csv"] = long_frame(
            hierarchy.key_table,
            future,
            mean=mean,
            demand_to_cover=covered,
            buffer=covered - mean,
            units=units,
            buffer_units=units - mean / per_unit,
        )
    if planning.save_paths:
        draws = np.stack([each for span in spans for each in span.draws], axis=1)
        tables["paths.parquet"] = paths_table(hierarchy, future, draws)

    running = RunningTotals(wanted.windows)
    totals = {window: summary for span in spans for window, summary in span.totals.items()}
    for span in spans:
        for window, total in running.merge(span.running):
            totals[window] = describe(summed_exactly(hierarchy, total))
    for period in dict.fromkeys(window.period for window in wanted.windows):
        windows = [window for window in wanted.windows if window.period == period]
        shape, last = (hierarchy.size, len(windows)), [window.steps[-1] for window in windows]
        table = long_frame(
            hierarchy.key_table,
            future[[window.steps[0] for window in windows]],
            periods=np.broadcast_to([len(window.steps) for window in windows], shape),
            **dict(zip(COLUMNS, _by_column([totals[window] for window in windows]), strict=True)),
        )
        table.insert(table.columns.get_loc("date") + 1, "last_date", future[np.tile(last, hierarchy.size)])
        if period == "shift":
            names = pd.Categorical([window.shift for window in windows] * hierarchy.size)
            table.insert(table.columns.get_loc("date") + 1, "shift", names, allow_duplicates=False)
        if period in plan.totals:
            tables[f"totals_{period}.csv"] = table
        if period in reported(history.freq):
            tables[f"report/totals_{period}.parquet"] = table
    return tables


def _by_column(summaries: list[np.ndarray]) -> np.ndarray:
    """Each date's (series, columns) as (columns, series, dates), which a long table takes without another copy."""
    series, width = summaries[0].shape
    columns = np.empty((width, series, len(summaries)))
    for row, date in product(range(0, series, _SERIES_AT_ONCE), range(0, len(summaries), _DATES_AT_ONCE)):
        rows, dates = slice(row, row + _SERIES_AT_ONCE), slice(date, date + _DATES_AT_ONCE)
        columns[:, rows, dates] = np.stack([each[rows] for each in summaries[dates]]).T
    return columns
