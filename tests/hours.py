"""Made-up services by the hour, whose truth is known."""

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.frequency import Frequency
from tests.panels import hierarchy_of

SHAPE = 1 + 0.6 * np.cos(2 * np.pi * (np.arange(24) - 14) / 24)
SHIFTS = pd.DataFrame({"shift": ["day", "night"], "start": ["08:00", "20:00"], "hours": [12, 12]})


def hours_of(values, start="2024-01-01", zone=None, freq="hour", hierarchy=None, signed=False):
    """(bottom, periods) values; with no hierarchy, the rows are sites s0, s1, ... under one total."""
    values, freq = np.atleast_2d(np.asarray(values, float)), Frequency(freq)
    sites = [(f"s{row}",) for row in range(len(values))]
    hierarchy = hierarchy or (hierarchy_of("site", *sites) if len(sites) > 1 else hierarchy_of(None))
    first = pd.DatetimeIndex([start], tz=zone).as_unit("ns")
    dates = first.append(freq.following(first[0], values.shape[1] - 1))
    return Demand(hierarchy, dates, values, freq, signed=signed)


def steady_hours(sizes=(20, 5), days=60, extra=0, seed=0, **options):
    """Poisson counts in the daily `SHAPE`, over whole days and `extra` hours."""
    rates = np.outer(sizes, np.resize(SHAPE, 24 * days + extra))
    return hours_of(np.random.default_rng(seed).poisson(rates), **options)
