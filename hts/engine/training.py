"""Cut the training window at an origin. Nothing after the origin gets past this file."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.days import whole_days
from hts.data.demand import Demand
from hts.data.gaps import fill_gaps
from hts.data.known_weather import known_weather
from hts.engine.cleaning import Cleaned, clean, with_days
from hts.engine.hours import Hours
from hts.engine.plan import Plan
from hts.engine.stages.sharing import Given
from hts.models.history import Covariates, History
from hts.screening.finding import Finding
from hts.screening.lifespans import find_lifespans, restate, steadier

_FLOAT32_WHOLE = 2**22
"""float32 holds whole numbers exactly up to 2²⁴; this leaves room for demand to grow.

It must hold the total of one period, and each bottom series' sum over the horizon.
"""


@dataclass(frozen=True, eq=False)
class Training:
    history: History
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    """What screening found."""
    given: Given | None = None
    """If it is one part of a job."""


def training_at(demand: Demand, context: Context, plan: Plan, periods: range, screened: bool = True) -> Training:
    """A window that is not `screened` serves to size up the work, and nothing may be fitted to it."""
    window = demand.part(slice(periods.start, periods.stop))
    cleaned = clean(window, context) if screened else Cleaned(window, ())
    demand = cleaned.demand
    if demand.freq.hours:
        hours = Hours.cut(demand, plan.horizon)
        by_day = replace(plan, horizon=len(hours.record.ahead.days))
        daily = training_at(hours.days, context, by_day, range(len(hours.days.dates)), screened)
        history = hours.history(daily.history, any(model.within_day for model in plan.models))
        return Training(history, daily.notes, with_days(cleaned, daily.findings))

    hierarchy, freq, dates, recorded = demand.hierarchy, demand.freq, demand.dates, demand.values
    counts = demand.is_counts()
    values, sites = _todays_sites(demand, counts, plan.horizon)
    notes = [*cleaned.notes, *sites]
    observed = np.ones(values.shape, bool)
    if len(gappy := np.flatnonzero(np.isnan(recorded.sum(axis=0)))):
        known = ~np.isnan(recorded)
        observed[:, gappy] = hierarchy.summing.astype(bool) @ known[:, gappy]
        if len(unseen := np.flatnonzero(~known.any(axis=1))):
            named = hierarchy.describe_some(hierarchy.bottom.rows.start + unseen)
            notes.append(f"No value is known, so forecast as zero: {named}.")

    future = freq.following(dates[-1], plan.horizon)
    timeline = dates.append(future)
    covariates = None
    if (given := context.covariates) is not None:
        covariates = Covariates(given.names, given.over(timeline, freq), given.site)
    weather, last_day = None, freq.last_days(timeline)[-1]
    if context.weather is not None:
        days = pd.date_range(freq.first_days(dates)[0], freq.last_days(dates)[-1])
        idle = days[
            np.count_nonzero(recorded > 0, axis=0)[freq.first_days(dates).searchsorted(days, side="right") - 1] == 0
        ]
        weather = known_weather(context.weather, days, (last_day - days[-1]).days, context.future_weather, idle)
        notes += weather.notes
    history = History(
        values=values,
        observed=observed,
        dates=dates,
        future=future,
        freq=freq,
        counts=counts,
        signed=demand.signed,
        hierarchy=hierarchy,
        rows=np.arange(hierarchy.size),
        calendar=context.calendar.indicators(timeline, freq),
        holidays=context.calendar.holidays(freq.first_days(timeline)[0], last_day),
        covariates=covariates,
        weather=weather,
        settings=plan.model_options,
        seed=plan.seed,
        calendar_after=context.calendar.following(timeline, freq),
    )
    notes += context.calendar.warnings(dates[0], last_day)
    return Training(history, tuple(notes), cleaned.findings)


def mended_at(demand: Demand, context: Context, plan: Plan, periods: range) -> tuple[Demand, np.ndarray, bool]:
    """The window with the bottom values that models learn from, which of those were observed, and if all are counts."""
    window = demand.part(slice(periods.start, periods.stop))
    if not demand.freq.hours:
        history, bottom = training_at(demand, context, plan, periods).history, demand.hierarchy.bottom.rows
        return replace(window, values=history.values[bottom]), history.observed[bottom], history.counts
    hours = Hours.cut(clean(window, context).demand, 1)
    daily = training_at(hours.days, context, replace(plan, horizon=1), range(len(hours.days.dates))).history
    window = window.part(slice(whole_days(window.dates, window.freq).start, None))
    values, observed = hours.screened(window.dates, daily)
    return replace(window, values=values), observed, daily.counts


def fits_float32(counts: np.ndarray, horizon: int, every: int = 1) -> bool:
    """Of (bottom, time) `counts`, which may be a sample of one series in `every` so many."""
    return bool(max(every * counts.sum(axis=0).max(), counts.max() * horizon) < _FLOAT32_WHOLE)


def _todays_sites(demand: Demand, counts: bool, horizon: int) -> tuple[np.ndarray, tuple[str, ...]]:
    """(series, time) with gaps filled, as if the sites that are open now had always been; and notes on those."""
    hierarchy, freq, bottom = demand.hierarchy, demand.freq, fill_gaps(demand.values, demand.freq)
    small = counts and fits_float32(bottom, horizon)
    bottom = bottom.astype(np.float32 if small else np.float64, copy=False)
    values = hierarchy.aggregate(bottom)
    lifespans = find_lifespans(values, hierarchy, freq, counts)
    changed = lifespans.closed | (lifespans.opened > 0)
    if changed.any():
        rows = np.flatnonzero(hierarchy.aggregate(changed.astype(bottom.dtype)))
        restated = hierarchy.summing[rows] @ restate(bottom, lifespans, freq, counts)
        wholly_changed = hierarchy.summing[rows] @ ~changed == 0
        values[rows] = np.where(wholly_changed[:, None], restated, steadier(values[rows], restated, freq))
    return values, lifespans.notes
