"""Periods on which the file has no row at all: zero where the service was shut or quiet, and otherwise unknown."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hts.data.absence import absent_but_busy
from hts.data.demand import Demand
from hts.screening.finding import Finding
from hts.screening.panel import Panel, runs
from hts.screening.silence import irregular

_ADVICE = "If there was truly no demand, add rows with a count of 0, or name the days with --holidays."


def settle_absences(demand: Demand, holiday: np.ndarray) -> tuple[Demand, list[str]]:
    """The reader guessed from the whole file. This decides from `demand` alone, and knows the holidays."""
    if demand.summed_gaps:
        demand = replace(demand, values=demand.summed_gaps.settled(demand.values))
    if demand.absent is None or not demand.absent.any():
        return demand, []
    missing = absent_but_busy(demand.values.sum(axis=0), ~demand.absent, demand.freq)
    shut = missing & _shut_holidays(demand, demand.absent, holiday)
    values = demand.values.copy()
    values[:, demand.absent & (shut | ~missing) & np.isnan(values).all(axis=0)] = 0
    values[:, missing & ~shut] = np.nan
    notes = [f"The service seems to shut on public holidays, so the {shut.sum():,} with no row are zero."]
    return replace(demand, values=values), notes * bool(shut.any())


def find_absences(panel: Panel, absent: np.ndarray | None) -> Iterator[Finding]:
    """Those taken as unknown, but for any that come round every year, as in a service that is only for summer."""
    if absent is None:
        return
    unknown = absent & np.isnan(panel.values[0])
    _, starts, stops = runs(absent[None])
    gaps = [start + np.flatnonzero(unknown[start:stop]) for start, stop in zip(starts, stops, strict=True)]
    for span in irregular(panel, [range(gap[0], gap[-1] + 1) for gap in gaps if len(gap)]):
        yield panel.finding("no rows", 0, span, panel.expected(0, span).sum(), "has no row at all", advice=_ADVICE)


def _shut_holidays(demand: Demand, absent: np.ndarray, holiday: np.ndarray) -> np.ndarray:
    """All holidays, if most have no row; otherwise those whose date has none in at least two years."""
    if demand.freq.name != "day":
        return np.zeros(len(absent), bool)
    weekday = demand.dates.dayofweek.to_numpy()
    usually_open = (np.bincount(weekday, absent, 7) < 0.5 * np.bincount(weekday, None, 7))[weekday]
    empty = absent & holiday
    if (empty & usually_open).sum() >= max(0.5 * (holiday & usually_open).sum(), 2):
        return holiday
    date = (100 * demand.dates.month + demand.dates.day).to_numpy()
    return holiday & (np.bincount(date, empty)[date] >= 2)
