"""Hours in which a feed was down. Whole days are screened as days, where a silence is told from a rename."""

from collections.abc import Iterator

import numpy as np

from hts.screening.finding import Finding
from hts.screening.lifespans import shortest_closure
from hts.screening.panel import Panel
from hts.screening.silence import LOST, implausible_silences


def find_outages(panel: Panel) -> Iterator[Finding]:
    """The parts of days at either end of a longer silence are unknown too, and named with its days."""
    starts = panel.freq.first_days(panel.dates)
    day = (starts - starts[0]).days.to_numpy()
    per_day = np.bincount(day)
    per_day[[0, -1]] = np.maximum(per_day[[0, -1]], 1 / panel.freq.days)
    for series, span in implausible_silences(panel):
        if len(span) >= shortest_closure(panel.freq) and span.stop == panel.periods:
            continue
        days = day[span.start : span.stop]
        partial = np.bincount(days)[days] < per_day[days]
        if partial.all():
            yield panel.finding("silence", series, span, panel.expected(series, span).sum(), LOST)
        for each in np.unique(days[partial]):
            periods = span.start + np.flatnonzero(days == each)
            panel.forget(series, range(periods[0], periods[-1] + 1))
