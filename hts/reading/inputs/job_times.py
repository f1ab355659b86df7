"""Job times: one number, a file of means, or a log of jobs to estimate them from."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.staffing import JobTimes
from hts.errors import InputError
from hts.options.staffing import JOB_SPREAD, LONGEST_JOB_MINUTES, StaffingOptions
from hts.reading.inputs.job_log import JobLog, estimate_job_times, read_job_log
from hts.reading.inputs.keyed import check_other_columns, required_column
from hts.reading.inputs.sites import match_sites
from hts.reading.values.amounts import read_minutes
from hts.reading.values.table import Table, read_table
from hts.structure import Hierarchy


def read_job_times(options: StaffingOptions, demand: Demand, log: JobLog | None = None) -> Callable[[range], JobTimes]:
    """Gives those of any training window. They differ only if they come from a log, which may be read already."""
    shape, spread = (demand.hierarchy.bottom.size, 24), options.job_spread
    if isinstance(options.job_minutes, float):
        if options.job_columns:
            raise InputError("--job-columns names columns of a log, but --job-minutes is a number. Leave one out.")
        times = JobTimes(np.full(shape, options.job_minutes), np.full(shape, JOB_SPREAD if spread is None else spread))
        return lambda _: times
    if options.job_columns:
        return partial(estimate_job_times, log or read_job_log(options, demand), demand, spread)
    table = read_table(options.job_minutes, "job times", demand.options)
    minutes, spreads = _means(table, demand.hierarchy)
    times = JobTimes(minutes, spreads if spread is None else np.full(shape, spread), table.sources, tuple(table.notes))
    return lambda _: times


def _means(table: Table, hierarchy: Hierarchy) -> tuple[np.ndarray, np.ndarray]:
    """Any keys, `minutes`, and an optional `hour` and `spread`. A blank hour stands for those with no row."""
    table.find_keys(hierarchy.columns, "hour", "minutes", "spread")
    minutes = read_minutes(table, required_column(table, "minutes"))
    check_other_columns(table, [*hierarchy.columns, "hour", "minutes", "spread"])
    spread = table.numbers(found) if (found := table.find("spread")) else np.full(len(table), JOB_SPREAD)
    usable = (minutes > 0) & (minutes <= LONGEST_JOB_MINUTES)
    table.refuse(~usable, f"a job must take above zero minutes, and at most {LONGEST_JOB_MINUTES:,}. Correct it")
    table.refuse(~((spread >= 0) & (spread <= 3)), "give its spread, from 0 to 3, or remove the column")

    keys, site, site_of_row = match_sites(table, hierarchy)
    hour, used = _hours(table), site_of_row >= 0
    twice = pd.MultiIndex.from_arrays([site_of_row, hour]).duplicated() & used
    table.refuse(
        twice, "an earlier row has the same keys and hour. Keep one; or, for a log, pass --job-columns minutes"
    )
    row = np.full((len(keys), 25), -1)
    row[site_of_row[used], hour[used]] = np.flatnonzero(used)
    row = np.where(row[:, :24] < 0, row[:, 24:], row[:, :24])
    if (row < 0).any():
        lacking, at = np.argwhere(row < 0)[0]
        named = [*(f"{name}={label}" for name, label in keys.iloc[lacking].items()), f"hour {at}"]
        raise InputError(
            f"{table.name} has no row for {', '.join(named)}. Add it, or one with a blank hour for all other hours."
        )
    return minutes[row[site]], spread[row[site]]


def _hours(table: Table) -> np.ndarray:
    """0 to 23, and 24 for a blank."""
    if not (found := table.find("hour")):
        return np.full(len(table), 24)
    hour = table.times(found) / np.timedelta64(1, "h") % 24
    table.refuse(hour % 1 > 0, "the hour must be whole, from 0 to 23. Correct it")
    spanning = np.array([bool(re.search(r"\d ?(?:[ap]m)? ?(?:[-–]|to) ?\d", label)) for label in table.labels(found)])
    table.refuse(spanning & (len(np.unique(hour)) < 24), "a row is for one hour. Give each hour its own")
    return np.nan_to_num(hour, nan=24).astype(int)
