"""Watch every series, and raise alarms within a budget for false ones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.data.frequency import Frequency
from hts.data.spans import Periods
from hts.engine.cleaning import clean_whole, holiday_mask
from hts.errors import InputError
from hts.execution.opening import open_executor
from hts.execution.progress import Progress, Stopwatch
from hts.jobs.exhibits import data_exhibits
from hts.jobs.monitor.alarms import alarm_table, chart_table, find_alarms, without_echoes
from hts.jobs.monitor.watching import warm_up, watch
from hts.jobs.run import Run, demand_record
from hts.monitoring.availability import availability, sickness
from hts.monitoring.budget import LEAST_PAST, thresholds
from hts.monitoring.classic import detect
from hts.monitoring.falls import fall_signal
from hts.monitoring.signal import Signal
from hts.monitoring.surprise import Pace
from hts.options.job import is_from_job
from hts.options.monitoring import MonitorOptions
from hts.options.requests import MonitorRequest
from hts.reading.inputs.context import read_context
from hts.reading.values.spans import read_span
from hts.screening.finding import PROBLEMS, judged, problems_table, warnings_of

_BUDGET_DAYS = 730
_BUDGET_DAYS_BY_THE_HOUR = 182
_EVERY, _RARER_FALLS = 42.0, 4
_SILENT_DAYS = 7


class _Budget(NamedTuple):
    """Periods to one false alarm."""

    stated: float
    rises: float
    falls: float

    @classmethod
    def of(cls, options: MonitorOptions, freq: Frequency) -> "_Budget":
        """Falls have a budget of their own. Within a day, it comes out of the stated one unless it is given."""
        stated = options.false_alarm_every or _EVERY / min(freq.days, 1)
        shared = freq.hours and options.false_fall_every is None
        rises = stated / (1 - 1 / _RARER_FALLS) if shared else stated
        return cls(stated, rises, options.false_fall_every or _RARER_FALLS * stated)


def run_monitor(demand: Demand, options: MonitorRequest, progress: Progress) -> Run:
    context, stopwatch, freq = read_context(options, demand), Stopwatch(), demand.freq
    _require_watchable(demand, options)
    first, budget = _first_period(demand, options), _Budget.of(options, freq)
    memory = round(_BUDGET_DAYS_BY_THE_HOUR / freq.days) if freq.hours else max(round(_BUDGET_DAYS / freq.days), 156)
    recorded = demand
    if demand.clock_changes is not None:
        demand = replace(demand, values=np.where(demand.clock_changes, np.nan, demand.values))

    with stopwatch.timing("elapsed"), open_executor(options) as executor:
        # Nothing before the budget's memory is scored, and every level by every hour may not fit.
        start = max(first - memory, 0) if freq.hours else 0
        recent = demand.part(slice(start, None))
        observed = demand.hierarchy.aggregate(recent.values)
        shares = np.broadcast_to(np.nan, observed.shape)
        if freq.name == "day" or options.smoother:
            shares = weekday_shares(demand, context, observed, options.availability_weeks)
        weights = 7 * shares if options.smoother else None
        if nominal := options.detector == "forecast":
            rises = watch(executor, demand, context, weights, max(first - memory, 0), start, progress)
        else:
            rises = classic_signal(demand, observed, weights, options)
        heard, windows = _silent_where_absent(recent, context, observed), Pace.of(freq).windows
        falls = fall_signal(heard, rises, windows, demand.is_counts(slice(warm_up(demand))))

        found, unjudged = [], np.ones(len(demand.dates) - first, bool)
        for direction, seen, signal, every in (
            ("rise", observed, rises, budget.rises),
            ("fall", heard, falls, budget.falls),
        ):
            signal = without_echoes(signal, seen, direction, max(windows)) if freq.hours else signal
            highest = np.fmax.reduce(signal.score, axis=0)
            highest[: max(warm_up(demand) - start, 0)] = np.nan
            limits = thresholds(highest, every, first - start, memory, nominal or direction == "fall", max(windows))
            unjudged &= np.isinf(limits) | np.isnan(highest[first - start :])
            found.append(find_alarms(recent, seen, signal, limits, direction))
        alarms = pd.concat(found).sort_values("period", kind="stable", ignore_index=True)
        suspect = clean_whole(recorded, context).findings
        findings = [judged(each) if each.last >= demand.dates[first] else each for each in suspect]
        tables = {
            "alarms.csv": alarm_table(recent, alarms),
            PROBLEMS: problems_table(findings, demand.hierarchy, demand.dates),
            "report/monitor.parquet": chart_table(recent, heard, shares, rises, alarms, first - start),
            **data_exhibits(recorded, context, demand.dates[:0]),
        }

    watched, days = demand.dates[first:], freq.first_days(demand.dates)
    notes = [
        *warnings_of(findings, demand.hierarchy, freq),
        *context.notes,
        *context.calendar.warnings(days[0], days[-1]),
    ]
    if unjudged.any():
        notes.append(f"{freq.count(unjudged.sum())} could not be judged, for missing values or too little history.")
    if budget.stated > (past := min(first - warm_up(demand), memory)):
        notes.append(f"The threshold is extrapolated from {freq.count(past)} of past scores, so the budget is rough.")
    resolved = {"false_alarm_every": budget.stated, "false_fall_every": budget.falls}
    settings = options.settings() | {"from_": freq.write(watched[0])} | resolved
    record = demand_record("monitor", demand, settings, context.sources, notes, stopwatch)
    rise, fall = (each["period"] for each in found)
    record["monitor"] = {
        "detector": options.detector,
        **resolved,
        "first": freq.write(watched[0]),
        "last": freq.write(watched[-1]),
        "alarm_periods": int(rise.nunique()),
        "latest_alarms": int((rise == len(recent.dates) - 1).sum()),
        "fall_periods": int(fall.nunique()),
        "latest_falls": int((fall == len(recent.dates) - 1).sum()),
    }
    return Run(record, tables)


def _require_watchable(demand: Demand, options: MonitorOptions) -> None:
    if demand.signed:
        raise InputError("hts monitor watches demand, which cannot be negative. Leave out --allow-negative.")
    if demand.freq.hours and options.detector != "forecast":
        raise InputError(
            f"The detector {options.detector} knows nothing of the hours of the day. Leave out --detector, or --freq."
        )


def _silent_where_absent(demand: Demand, context: Context, observed: np.ndarray) -> np.ndarray:
    """A file with no row at all is a silence too, for its first days, unless on a holiday."""
    if demand.absent is None or not demand.absent.any():
        return observed
    time, holiday = np.arange(len(demand.dates)), holiday_mask(demand, context)
    lasted = time - np.maximum.accumulate(np.where(demand.absent, -1, time))
    return np.where(demand.absent & ~holiday & (lasted <= max(_SILENT_DAYS / demand.freq.days, 1)), 0, observed)


def weekday_shares(demand: Demand, context: Context, observed: np.ndarray, weeks: int) -> np.ndarray:
    if demand.freq.name != "day":
        raise InputError(f"Sickness availability compares weekdays, but these data are by {demand.freq.name}.")
    holiday = demand.dates.isin(context.calendar.holidays(demand.dates[0], demand.dates[-1]).index)
    return availability(observed, demand.dates[0].dayofweek, holiday, weeks)


def classic_signal(demand: Demand, observed: np.ndarray, weights: np.ndarray | None, options: MonitorOptions) -> Signal:
    """A classic detector's signal. With weekday `weights` it runs on sickness, and is put back into counts."""
    early = slice(warm_up(demand))
    unit = 1.0 if demand.is_counts(early) else 1e-3 * np.nanmean(demand.values[:, early])
    weights = np.ones(1) if weights is None else weights
    found = detect(options.detector, sickness(observed, weights), demand.dates, demand.freq, options.latitude, unit)
    return Signal(found.expected * weights, found.variance * weights**2, found.score, found.window)


def _first_period(demand: Demand, options: MonitorOptions) -> int:
    dates, freq = demand.dates, demand.freq
    earliest = warm_up(demand) + round(LEAST_PAST / min(freq.days, 1))
    if len(dates) <= earliest:
        raise InputError(
            f"Monitoring needs more than {demand.freq.count(earliest)} of history, not {len(dates)}. Give more."
        )
    usual = max(earliest, len(dates) - (round(14 / freq.days) if freq.hours else 91 if freq.name == "day" else 26))
    if options.from_ is None:
        return usual
    periods = Periods.of(dates, freq)
    first = int(periods.touched(read_span(options.from_, "--from", demand.options, periods))[0][0])
    # In a job file, a date that is still to come starts a crew plan.
    if first == len(dates) and freq.hours and is_from_job(demand.job, "from_", options.from_):
        return usual
    if not earliest <= first < len(dates):
        raise InputError(
            f"--from {options.from_} must lie between {freq.say(dates[earliest])}, when there is history enough, "
            f"and {freq.say(dates[-1])}, when the data end."
        )
    return first
