"""Hours in which a feed was down. Whole days are screened as days, where a silence is told from a rename."""

from dataclasses import replace

import numpy as np

from hts.data.demand import Demand
from hts.screening.finding import Finding
from hts.screening.lifespans import shortest_closure
from hts.screening.panel import Panel
from hts.screening.silence import LOST, implausible_silences

_MOST_VALUES = 4_000_000
"""Only busy series can be told to be silent for an hour, so a large hierarchy's finer levels are left out."""


def find_outages(demand: Demand, holiday: np.ndarray) -> tuple[np.ndarray, list[Finding]]:
    """The (bottom, time) values, unknown where the feed was down for part of a day."""
    values = demand.values
    if demand.clock_changes is not None:
        demand = replace(demand, values=np.where(demand.clock_changes, np.nan, values))
    ends = [level.rows.stop for level in demand.hierarchy.levels]
    panel = Panel(demand, holiday, max(end for end in ends if end == 1 or end * len(holiday) <= _MOST_VALUES))
    day = (demand.freq.first_days(demand.dates) - demand.freq.first_days(demand.dates)[0]).days.to_numpy()
    per_day, findings = np.bincount(day), []
    per_day[[0, -1]] = np.maximum(per_day[[0, -1]], 1 / demand.freq.days)
    for series, span in implausible_silences(panel):
        if len(span) >= shortest_closure(demand.freq) and span.stop == panel.periods:
            continue
        days = day[span.start : span.stop]
        partial = np.bincount(days)[days] < per_day[days]
        if partial.all():
            findings.append(panel.finding("silence", series, span, panel.expected(series, span).sum(), LOST))
        for each in np.unique(days[partial]):
            periods = span.start + np.flatnonzero(days == each)
            panel.forget(series, range(periods[0], periods[-1] + 1))
    if demand.clock_changes is not None:
        panel.bottom[:, demand.clock_changes] = values[:, demand.clock_changes]
    return panel.bottom, findings
