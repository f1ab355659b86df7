"""Watch every series, and raise alarms within one budget for false ones."""

import numpy as np
import pandas as pd
from scipy import special

from hts.data.context import Context
from hts.data.demand import Demand, long_frame
from hts.errors import InputError
from hts.execution.opening import open_executor
from hts.execution.progress import Progress, Stopwatch
from hts.jobs.exhibits import data_exhibits, upper_series
from hts.jobs.monitor.watching import warm_up, watch
from hts.jobs.run import Run, demand_record
from hts.monitoring.availability import availability, sickness
from hts.monitoring.budget import LEAST_PAST, thresholds
from hts.monitoring.classic import detect
from hts.monitoring.grouping import group_alarms
from hts.monitoring.signal import Signal
from hts.options.monitoring import MonitorOptions
from hts.options.requests import MonitorRequest
from hts.reading.context import read_context

_BUDGET_DAYS = 730
_MOST_GROUPED = 2000
_SHOWN_SERIES = 100


def run_monitor(demand: Demand, options: MonitorRequest, progress: Progress) -> Run:
    context, stopwatch, freq = read_context(options, demand), Stopwatch(), demand.freq
    if demand.signed:
        raise InputError("hts monitor watches demand, which cannot be negative. Leave out --allow-negative.")
    first = _first_period(demand, options)
    memory = max(round(_BUDGET_DAYS / freq.days), 156)
    with stopwatch.timing("elapsed"), open_executor(options) as executor:
        observed = demand.hierarchy.aggregate(demand.values)
        shares = np.full(observed.shape, np.nan)
        if freq.name == "day" or options.smoother:
            shares = weekday_shares(demand, context, observed, options.availability_weeks)
        weights = 7 * shares if options.smoother else None
        if nominal := options.detector == "forecast":
            signal = watch(executor, demand, context, weights, max(first - memory, 0), progress)
        else:
            signal = classic_signal(demand, observed, weights, options)
        highest = np.fmax.reduce(signal.score, axis=0)
        highest[: warm_up(demand)] = np.nan
        limits = thresholds(highest, options.false_alarm_every, first, memory, nominal)
        alarms = _alarms(demand, observed, signal, limits)
        tables = {
            "alarms.csv": _alarm_table(demand, observed, signal, alarms),
            "report/monitor.parquet": _chart_table(demand, observed, shares, signal, alarms, first),
            **data_exhibits(demand, context, demand.dates[:0]),
        }

    notes, judged = list(context.notes), demand.dates[first:]
    if unjudged := int((np.isinf(limits) | np.isnan(highest[first:])).sum()):
        notes.append(f"{freq.count(unjudged)} could not be judged, for missing values or too little history.")
    if options.false_alarm_every > (past := min(first - warm_up(demand), memory)):
        notes.append(f"The threshold is extrapolated from {freq.count(past)} of past scores, so the budget is rough.")
    settings = options.settings() | {"from_": f"{judged[0]:%Y-%m-%d}"}
    record = demand_record("monitor", demand, settings, context.sources, notes, stopwatch)
    record["monitor"] = {
        "detector": options.detector,
        "false_alarm_every": options.false_alarm_every,
        "first": f"{judged[0]:%Y-%m-%d}",
        "last": f"{judged[-1]:%Y-%m-%d}",
        "alarm_periods": int(alarms["period"].nunique()),
        "latest_alarms": int((alarms["period"] == len(demand.dates) - 1).sum()),
    }
    return Run(record, tables)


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
    dates, earliest = demand.dates, warm_up(demand) + LEAST_PAST
    if len(dates) <= earliest:
        raise InputError(
            f"Monitoring needs more than {demand.freq.count(earliest)} of history, not {len(dates)}. Give more."
        )
    if options.from_ is None:
        return max(earliest, len(dates) - (91 if demand.freq.name == "day" else 26))
    first = int(dates.searchsorted(pd.Timestamp(options.from_)))
    if not earliest <= first < len(dates):
        raise InputError(
            f"--from {options.from_} must lie between {dates[earliest]:%Y-%m-%d}, when there is history enough, "
            f"and {dates[-1]:%Y-%m-%d}, when the data end."
        )
    return first


def _alarms(demand: Demand, observed: np.ndarray, signal: Signal, limits: np.ndarray) -> pd.DataFrame:
    found = []
    for period, limit in enumerate(limits, start=len(demand.dates) - len(limits)):
        score = signal.score[:, period]
        if len(high := np.flatnonzero(score > max(limit, 0))):
            high = np.sort(high[np.argsort(-score[high], kind="stable")[:_MOST_GROUPED]])
            window = signal.window[high, period]
            recent = np.ix_(high, np.arange(period + 1 - int(window.max()), period + 1))
            scored = ~np.isnan(observed[recent] + signal.expected[recent])
            figures = (each[recent] * scored for each in (observed, signal.expected, signal.variance))
            groups = group_alarms(demand.hierarchy.summing[high], score[high], window, *figures)
            found += [(high[named], period, limit, related) for named, related in groups]
    types = {"series": int, "period": int, "threshold": float, "related": int}
    return pd.DataFrame(found, columns=list(types)).astype(types)


def _alarm_table(demand: Demand, observed: np.ndarray, signal: Signal, alarms: pd.DataFrame) -> pd.DataFrame:
    at = alarms["series"].to_numpy(), alarms["period"].to_numpy()
    return (
        demand.hierarchy.keys.iloc[at[0]]
        .reset_index(drop=True)
        .assign(
            date=demand.dates[at[1]],
            observed=observed[at],
            expected=signal.expected[at].round(3),
            score=signal.score[at].round(3),
            threshold=alarms["threshold"].round(3),
            window=signal.window[at].astype(int),
            related=alarms["related"],
        )
    )


def _chart_table(
    demand: Demand, observed: np.ndarray, shares: np.ndarray, signal: Signal, alarms: pd.DataFrame, first: int
) -> pd.DataFrame:
    """The upper levels and every alarmed series, with a 95% band for one period's count."""
    hierarchy, alarmed = demand.hierarchy, np.zeros(observed.shape, bool)
    alarmed[alarms["series"], alarms["period"]] = True
    rows = np.union1d(upper_series(hierarchy, _SHOWN_SERIES), alarms["series"])
    shown = np.ix_(rows, np.arange(first, len(demand.dates)))
    expected, margin = signal.expected[shown], special.ndtri(0.975) * np.sqrt(signal.variance[shown])
    return long_frame(
        hierarchy.keys.iloc[rows],
        demand.dates[first:],
        observed=observed[shown],
        # A seventh of the weekly figure shares an axis with the counts.
        sickness=sickness(observed[shown], shares[shown]) / 7,
        expected=expected,
        lower=np.maximum(expected - margin, 0),
        upper=expected + margin,
        alarm=alarmed[shown],
    )
