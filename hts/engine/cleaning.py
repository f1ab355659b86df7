"""The screening stage: a history as the models may learn from it, and what was found on the way."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.hours import summed_by_day
from hts.screening.finding import KEPT, Finding
from hts.screening.screen import screen


@dataclass(frozen=True, eq=False)
class Cleaned:
    demand: Demand
    findings: tuple[Finding, ...]
    notes: tuple[str, ...] = ()


def clean(demand: Demand, context: Context) -> Cleaned:
    """`demand` ends at the origin. If it is by the hour, its days must then be cleaned as days."""
    screened = screen(demand, holiday_mask(demand, context), context.as_recorded)
    cleaned = replace(
        demand, values=screened.values, repeats=_unmended_repeats(demand, screened.values), summed_gaps=None
    )
    return Cleaned(cleaned, screened.findings, screened.notes)


def holiday_mask(demand: Demand, context: Context) -> np.ndarray:
    """(dates,) the days, or their hours, that are public holidays or a calendar's rare days. No longer period is."""
    if demand.freq.days > 1:
        return np.zeros(len(demand.dates), bool)
    days = demand.freq.first_days(demand.dates)
    return days.isin(context.calendar.holidays(days[0], days[-1]).index.union(context.calendar.events))


def _unmended_repeats(demand: Demand, values: np.ndarray) -> sparse.csr_array | None:
    """So that an hour which has been halved does not lose its repeated rows again with its day."""
    if demand.repeats is None:
        return None
    cells = demand.repeats.tocoo()
    kept = values[cells.coords] == demand.values[cells.coords]
    return sparse.csr_array((cells.data * kept, cells.coords), cells.shape)


def clean_whole(demand: Demand, context: Context) -> Cleaned:
    """All that a forecast from the end of `demand` would find. Periods within a day come back as days."""
    cleaned = clean(demand, context)
    if not demand.freq.hours or len(demand.dates) * demand.freq.days < 2:
        return cleaned
    days = clean(summed_by_day(cleaned.demand)[0], context)
    return replace(days, findings=with_days(cleaned, days.findings))


def with_days(hours: Cleaned, of_days: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """The findings of whole days, dated by their first and last period, and then those of the `hours`."""
    dates = hours.demand.dates
    days, findings = hours.demand.freq.first_days(dates), []
    for each in of_days:
        first, last = dates[days.searchsorted(each.first)], dates[days.searchsorted(each.last, side="right") - 1]
        # What is used as recorded is there to be found again.
        alike = (other for other in hours.findings if (other.problem, other.series) == (each.problem, each.series))
        if not any(other.action == KEPT and other.first <= last and first <= other.last for other in alike):
            findings.append(replace(each, first=first, last=last))
    return (*findings, *hours.findings)
