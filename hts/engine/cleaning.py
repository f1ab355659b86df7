"""The screening stage: a history as the models may learn from it, and what was found on the way."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.hours import summed_by_day
from hts.screening.finding import Finding, as_recorded
from hts.screening.outages import find_outages
from hts.screening.screen import screen


@dataclass(frozen=True, eq=False)
class Cleaned:
    demand: Demand
    findings: tuple[Finding, ...]
    notes: tuple[str, ...] = ()


def clean(demand: Demand, context: Context) -> Cleaned:
    """`demand` ends at the origin. Within a day this finds only outages, and its days must be cleaned as days."""
    holiday = np.zeros(len(demand.dates), bool)
    if demand.freq.days <= 1:
        days: pd.DatetimeIndex = demand.freq.first_days(demand.dates)
        holiday = days.isin(context.calendar.holidays(days[0], days[-1]).index.union(context.calendar.events))
    if not demand.freq.hours:
        screened = screen(demand, holiday, context.as_recorded)
        return Cleaned(replace(demand, values=screened.values), screened.findings, screened.notes)
    if demand.signed:
        return Cleaned(demand, ())
    values, findings = find_outages(demand, holiday)
    if context.as_recorded:
        return Cleaned(demand, as_recorded(findings))
    return Cleaned(replace(demand, values=values), tuple(findings))


def clean_whole(demand: Demand, context: Context) -> Cleaned:
    """All that a forecast from the end of `demand` would find. Periods within a day come back as days."""
    cleaned = clean(demand, context)
    if not demand.freq.hours or len(demand.dates) * demand.freq.days < 2:
        return cleaned
    days = clean(summed_by_day(cleaned.demand)[0], context)
    return replace(days, findings=(*in_hours(days.findings, demand), *cleaned.findings))


def in_hours(findings: Iterable[Finding], demand: Demand) -> Iterator[Finding]:
    """Findings of whole days, dated by their first and last period in `demand`."""
    days = demand.freq.first_days(demand.dates)
    for each in findings:
        first, stop = days.searchsorted(each.first), days.searchsorted(each.last, side="right")
        yield replace(each, first=demand.dates[first], last=demand.dates[stop - 1])
