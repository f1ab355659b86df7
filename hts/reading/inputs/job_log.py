"""Job times, estimated from a log with a row for each job."""

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.options.staffing import LONGEST_JOB_MINUTES
from hts.reading.demand.filters import apply_filters
from hts.reading.demand.ledger import Ledger
from hts.reading.demand.lookup import Lookup
from hts.reading.files.cells import fold
from hts.reading.values.labels import rename_columns, renames_by_column
from hts.reading.values.periods import read_days
from hts.reading.values.table import Table, read_table
from hts.structure import Hierarchy

_FEWEST_JOBS = 30
_PRIOR_JOBS = 20
"""A group's mean is pulled towards that of the groups around it, as if by this many further jobs."""
_LEFT_OPEN = 50
"""A job this many times as long as the median was never closed in the log."""


def estimate_job_times(
    table: Table, columns: tuple[str, ...], demand: Demand, before: pd.Timestamp | None
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and the spread, each (bottom, 24). The mean is the overall one times a factor for each key and hour."""
    minutes, began = _minutes_and_starts(table, columns, demand)
    _relabel(table, demand.options)
    ledger = Ledger(table)
    if all(table.find(each.partition("=")[0].strip()) for each in (*demand.options.where, *demand.options.exclude)):
        apply_filters(ledger, demand.options)
    if before is not None and began is None:
        table.notes.append(f"Warning: {table.name} has no times, so its job times may come from after each origin.")
    elif before is not None and began is not None:
        ledger.set_aside(~(began < before.tz_localize(None)), "it is after the first origin", asked=True)
    ledger.set_aside(~(minutes > 0), "the job's time is blank, zero or negative")
    longest = min(_LEFT_OPEN * np.median(minutes[ledger.kept]), LONGEST_JOB_MINUTES) if ledger.kept.any() else 0
    ledger.set_aside(minutes > longest, f"the job took over {longest:,.0f} minutes, so it seems never to have closed")
    if (kept := ledger.kept).sum() < _FEWEST_JOBS:
        raise InputError(
            f"{table.name} has {kept.sum()} usable job times in {', '.join(columns)}, and {_FEWEST_JOBS} are needed. "
            "Check --job-columns, which takes the start before the end, or give --job-minutes a number."
        )

    groupings = _key_groups(table, demand.hierarchy, kept)
    if began is not None:
        groupings.append((began.hour.fillna(-1).to_numpy(int)[kept], np.arange(24)[None, :]))
    minutes = minutes[kept]
    fitted, means = np.full(len(minutes), minutes.mean()), np.full((demand.hierarchy.bottom.size, 24), minutes.mean())
    for of_row, of_cell in groupings:
        factors = _factors(of_row, minutes / fitted, of_cell.max() + 1)
        fitted, means = fitted * factors[of_row], means * factors[of_cell]
    spread = min(float(np.sqrt(((minutes - fitted) ** 2).sum() / (fitted**2).sum())), 3)
    table.notes.append(
        f"Job times are estimated from {len(minutes):,} jobs in {table.name}: a mean of {minutes.mean():.1f} minutes, "
        f"from {means.min():.0f} to {means.max():.0f} by series and hour, with a spread of {spread:.2f}."
    )
    return means, np.full(means.shape, spread)


def _minutes_and_starts(
    table: Table, columns: tuple[str, ...], demand: Demand
) -> tuple[np.ndarray, pd.DatetimeIndex | None]:
    if len(columns) > 2:
        raise InputError("--job-columns takes one column of minutes, or two of times: a job's start and its end.")
    found = [table.require(name, " Check --job-columns.") for name in columns]
    if len(found) == 2:
        start, end = (read_days(table, [name], demand.options, timed=True) for name in found)
        for name, days in zip(found, (start, end), strict=True):
            if days.times is None:
                raise InputError(f"{table.name}: '{name}' has no times of day. Name two that do in --job-columns.")
        elapsed = end.moments(table.dialect.timezone) - start.moments(table.dialect.timezone)
        return np.asarray(elapsed / pd.Timedelta(minutes=1)), start.clock
    dated = [table.find(name) or "" for name in (demand.options.date or "date").split(",")]
    came = read_days(table, dated, demand.options, timed=True) if all(dated) else None
    return table.numbers(found[0]), None if came is None or came.times is None else came.clock


def _relabel(table: Table, options: ReadOptions) -> None:
    """As the demand's labels were, wherever the log has the same ones."""
    renames = renames_by_column(options.rename)
    for column, changes in renames.items():
        labels = set(map(fold, table.labels(found).categories)) if (found := table.find(column)) else set()
        renames[column] = [change for change in changes if fold(change.partition("=")[0]) in labels]
    rename_columns(table, renames)
    if options.lookup is not None:
        lookup = read_table(options.lookup, "lookup", table.dialect)
        if 0 < sum(table.find(name) is not None for name in lookup.written_columns) < len(lookup.written_columns):
            Lookup.of(lookup, table, wide=False).join(table)


def _key_groups(table: Table, hierarchy: Hierarchy, kept: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each key that the log has, and then for all together: each row's group or -1, and each bottom series'."""
    table.find_keys(hierarchy.columns)
    columns = list(table.keys)
    series = hierarchy.bottom_keys[columns].astype(str).map(fold)
    rows = pd.DataFrame({name: table.labels(table.keys[name]).rename_categories(fold)[kept] for name in columns})
    groups = []
    for names in [[name] for name in columns] + [columns] * (len(columns) > 1):
        of_series, labels = pd.MultiIndex.from_frame(series[names]).factorize()
        of_row = labels.get_indexer(pd.MultiIndex.from_frame(rows[names]))
        if len(names) == 1 and len(unseen := np.setdiff1d(of_series, of_row)):
            table.notes.append(
                f"{table.name} has no job times for {len(unseen):,} labels of {names[0]}, such as "
                f"'{labels[unseen[0]][0]}'. They get the usual time."
            )
        if len(names) == 1 and (strays := int((of_row < 0).sum())):
            table.notes.append(f"{strays:,} jobs in {table.name} have a label for {names[0]} that the demand lacks.")
        groups.append((of_row, of_series[:, None]))
    return groups


def _factors(group: np.ndarray, ratio: np.ndarray, groups: int) -> np.ndarray:
    """Each group's mean ratio, shrunk towards 1, and then 1 for the rows of group -1."""
    known = group >= 0
    total, count = (np.bincount(group[known], weights, groups) for weights in (ratio[known], None))
    return np.r_[(total + _PRIOR_JOBS) / (count + _PRIOR_JOBS), 1]
