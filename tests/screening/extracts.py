"""Made-up extracts, and what screening makes of them."""

import numpy as np
import pandas as pd

from hts.screening.screen import screen
from tests.panels import demand_of


def extract(rates, periods=120, freq="D", end="2025-06-29", seed=0):
    """Rows of date, site and calls."""
    rng, dates = np.random.default_rng(seed), pd.date_range(end=end, periods=periods, freq=freq)
    parts = [
        pd.DataFrame({"date": dates, "site": site, "calls": rng.poisson(rate, periods)}) for site, rate in rates.items()
    ]
    return pd.concat(parts, ignore_index=True)


def counts(*rates, periods=400, seed=0):
    """(sites, periods) Poisson counts; a rate may be a pattern that repeats."""
    return np.random.default_rng(seed).poisson([np.resize(rate, periods) for rate in rates]).astype(float)


def screened(values, hierarchy=None, holidays=(), **options):
    return screen(demand_of(values, hierarchy, **options), np.isin(np.arange(np.shape(values)[1]), holidays))


def found(result, start="2020-01-06"):
    """Each finding as (problem, series, first day, last day), with days counted from 0."""
    day = pd.Timestamp(start)
    return [(each.problem, each.series, (each.first - day).days, (each.last - day).days) for each in result.findings]


def warnings(result):
    return [note for note in result.notes if note.startswith("Warning:")]
