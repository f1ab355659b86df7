"""Job times, estimated from a log with a row for each job."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.demand import Demand, Supplied
from hts.data.job_drift import recent_level
from hts.data.staffing import JobTimes, LoggedJobs
from hts.errors import InputError
from hts.options.reading import DialectOptions, ReadOptions
from hts.options.staffing import LONGEST_JOB_MINUTES, StaffingOptions
from hts.reading.demand.ages import band_ages
from hts.reading.demand.blanks import fill_down
from hts.reading.demand.ledger import Ledger
from hts.reading.demand.rows.distinct import further_rows
from hts.reading.files.cells import fold
from hts.reading.files.sources import open_parts
from hts.reading.inputs.cutting import in_window, passing_rows, relabel
from hts.reading.inputs.job_lengths import job_lengths, time_between
from hts.reading.values.periods import read_days
from hts.reading.values.table import Table, read_table
from hts.structure.demography import demographic_columns

_FEWEST_JOBS = 30
_PRIOR_JOBS = 20
"""A group's mean is pulled towards that of the groups around it, as if by this many further jobs."""
_LEFT_OPEN = 50
"""A job this many times as long as the median was never closed in the log."""


class JobLog(NamedTuple):
    table: Table
    minutes: np.ndarray
    began: pd.DatetimeIndex | None
    came: pd.DatetimeIndex | None
    """When each job counts as demand, as nearly as the log says."""
    passing: np.ndarray


def read_job_log(options: StaffingOptions, demand: Demand) -> JobLog:
    """From --job-minutes, or else from what the demand was read from."""
    extracts = [each for each in demand.read_from if isinstance(each, Supplied) and options.job_minutes is None]
    if extracts:
        return _joined([_read(options, demand, [each.source], each.options) for each in extracts], extracts, demand)
    return _read(options, demand, [*demand.read_from], demand.options)


def _read(options: StaffingOptions, demand: Demand, sources: list[Any], reading: ReadOptions) -> JobLog:
    dialect, dated = DialectOptions.of(reading), (reading.date or "date").split(",")
    if options.job_minutes is not None:
        table = read_table(options.job_minutes, "job times", dialect)
    elif sources:
        table = Table.of(open_parts(sources, "demand", dialect, reading.sheet, reading.header_row), dialect)
        keys = set(filter(None, map(table.find, demand.hierarchy.columns)))
        fill_down(table, [table.require(name) for name in dated], keys, reading)
    else:
        raise InputError("--job-columns needs a log, and this demand has none. Name one with --job-minutes.")
    relabel(table, reading)
    if len(options.job_columns) > 2:
        raise InputError("--job-columns takes one column of minutes, or two of times: a job's start and its end.")
    found = [table.require(name, " Check --job-columns.") for name in options.job_columns]
    dated = [table.find(name) or "" for name in (dated if all(map(table.find, dated)) else ["date"])]
    days = read_days(table, dated, reading, timed=True) if all(dated) else None
    came = None if days is None or days.times is None else days.clock
    passing = passing_rows(table, reading)
    if days and reading.count_distinct and table.find(reading.count_distinct):
        passing &= ~further_rows(replace(table, notes=[]), dated, reading)
    if len(found) == 2:
        minutes, began, has_dates = time_between(table, found, days, reading)
        return JobLog(table, minutes, began, began if came is None and has_dates else came, passing)
    # A job with a date alone may have come at that day's end.
    latest = days.clock + pd.Timedelta(hours=23, minutes=59) if days and came is None else came
    return JobLog(table, job_lengths(table, found[0]), came, latest, passing)


def _joined(logs: list[JobLog], extracts: list[Supplied], demand: Demand) -> JobLog:
    """Of each extract, the jobs of the periods that it gave to the demand."""
    tables, length = [log.table for log in logs], pd.Timedelta(days=demand.freq.days)
    table = Table([part for each in tables for part in each.parts], tables[0].dialect, tables[-1].notes)
    for key in demand.hierarchy.columns:
        if all(each.find(key) for each in tables):
            labels = [pa.array(np.asarray(each.labels(each.require(key)))) for each in tables]
            table.overlay[tables[0].require(key)] = pa.chunked_array(labels)

    def end_to_end(times: list[Any]) -> pd.DatetimeIndex | None:
        return None if any(each is None for each in times) else times[0].append(times[1:])

    passing = [
        log.passing if log.came is None else log.passing & log.came.floor(length).isin(each.periods)
        for log, each in zip(logs, extracts, strict=True)
    ]
    began, came = end_to_end([log.began for log in logs]), end_to_end([log.came for log in logs])
    return JobLog(table, np.concatenate([log.minutes for log in logs]), began, came, np.concatenate(passing))


def estimate_job_times(log: JobLog, demand: Demand, spread: float | None, window: range) -> JobTimes:
    """From the jobs of a training `window`. The mean is the overall one times a factor for each key and hour."""
    table, minutes, began = replace(log.table, notes=[*log.table.notes]), log.minutes, log.began
    ledger, reading = Ledger(table), demand.options
    ledger.kept &= log.passing
    if log.came is not None:
        ledger.set_aside(log.came.isna(), "the job has no date or time")
        ledger.kept &= in_window(log.came, demand, window)
    elif len(window) < len(demand.dates) or reading.since or reading.until:
        table.notes.append(f"Warning: {table.name} has no dates, so its job times may come from after the origin.")
    ledger.set_aside(~(minutes > 0), "the job's time is blank, zero or negative")
    longest = _longest(minutes[ledger.kept])
    ledger.set_aside(minutes > longest, f"the job took over {longest:,.0f} minutes, so it seems never to have closed")
    if (kept := ledger.kept).sum() < _FEWEST_JOBS:
        raise InputError(
            f"{table.name} has {kept.sum()} usable job times up to {demand.freq.say(demand.dates[window[-1]])}, and "
            f"{_FEWEST_JOBS} are needed. Check --job-columns, which takes the start before the end, and the filters; "
            "or give --job-minutes a number."
        )

    groupings = _key_groups(table, demand, kept)
    if began is not None:
        groupings.append((began.hour.fillna(-1).to_numpy(int)[kept], np.arange(24)[None, :]))
    minutes = minutes[kept]
    fitted, means = np.full(len(minutes), minutes.mean()), np.full((demand.hierarchy.bottom.size, 24), minutes.mean())
    for of_row, of_cell in groupings:
        factors = _factors(of_row, minutes / fitted, of_cell.max() + 1)
        fitted, means = fitted * factors[of_row], means * factors[of_cell]
    if log.came is not None and (drift := recent_level(log.came[kept], minutes, fitted)):
        means = means * drift.factor
        table.notes.append(
            f"Job times in {table.name} move over time, so a week counts half as much as one {drift.half_life} "
            f"weeks later. That makes them {abs(drift.factor - 1):.1%} {'longer' if drift.factor > 1 else 'shorter'}."
        )
    found = min(float(np.sqrt(((minutes - fitted) ** 2).sum() / (fitted**2).sum())), 3)
    table.notes.append(
        f"Job times are estimated from {len(minutes):,} jobs in {table.name}: a mean of {minutes.mean():.1f} minutes, "
        f"from {means.min():.0f} to {means.max():.0f} by series and hour, with a spread of {found:.2f}."
    )
    return JobTimes(means, np.full(means.shape, found if spread is None else spread), table.sources, tuple(table.notes))


def logged_jobs(log: JobLog, demand: Demand, queue: np.ndarray) -> LoggedJobs | None:
    """Each job in its `queue`, which is given for each bottom series. None, if the log lacks times of day or keys."""
    if log.came is None or log.began is None:
        return None
    table, kept = replace(log.table, notes=[], keys={}), log.passing & np.asarray(log.came.notna())
    whole = (np.zeros(kept.sum(), int), np.zeros((len(queue), 1), int))
    of_row, of_series = [whole, *_key_groups(table, demand, kept)][-1]
    queue_of = np.full(of_series.max() + 2, -1)
    queue_of[of_series[:, 0]] = queue
    if (queue_of[of_series[:, 0]] != queue).any():
        return None
    minutes = log.minutes[kept]
    usable = (minutes > 0) & (minutes <= _longest(minutes[minutes > 0]))
    return LoggedJobs(log.came[kept], np.where(usable, minutes, np.nan), queue_of[of_row])


def _longest(minutes: np.ndarray) -> float:
    return float(min(_LEFT_OPEN * np.median(minutes), LONGEST_JOB_MINUTES)) if len(minutes) else 0


def _key_groups(table: Table, demand: Demand, kept: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each key that the log has, and then for all together: each row's group or -1, and each bottom series'."""
    hierarchy, reading = demand.hierarchy, demand.options
    table.find_keys(hierarchy.columns)
    columns = list(table.keys)
    series = hierarchy.bottom_keys[columns].astype(str).map(fold)
    rows = pd.DataFrame({name: table.labels(table.keys[name]).rename_categories(fold)[kept] for name in columns})
    if (age := demographic_columns(columns)[1]) and (reading.count_rows or reading.age_bands):
        rows[age] = band_ages(pd.Categorical(rows[age]), age, reading.age_bands, np.ones(len(rows), int))[0]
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
