"""Accidents of the kinds that real extracts have, put into a clean panel at a random place, size and age."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from hts.data.demand import Demand
from hts.structure import Hierarchy

_LEAST_RATE = 10
"""A site must have this many a day to be chosen; a quieter one's short silence is chance."""


@dataclass(frozen=True, eq=False)
class Accident:
    demand: Demand
    touched: np.ndarray
    """(bottom,) of the clean panel."""
    span: range


def _site(demand: Demand, rng: np.random.Generator) -> np.ndarray:
    """A mask of the bottom series of one busy series below the total, or of the only series."""
    level = demand.hierarchy.levels[:2][-1]
    rates = np.bincount(level.group, np.nanmean(demand.values[:, -91:], axis=1))
    return level.group == rng.choice(np.flatnonzero(rates >= min(_LEAST_RATE, rates.max())))


def _span(demand: Demand, rng: np.random.Generator, length: int, at_end: bool) -> range:
    periods = len(demand.dates)
    stop = periods - (0 if at_end else int(np.exp(rng.uniform(0, np.log(min(400, periods - length - 60))))))
    return range(stop - length, stop)


def changed(demand: Demand, touched: np.ndarray, span: range, change: Callable[[np.ndarray], np.ndarray]) -> Accident:
    values, block = demand.values.copy(), np.ix_(touched, span)
    values[block] = change(values[block])
    return Accident(replace(demand, values=values), touched, span)


def late_feed(demand: Demand, rng: np.random.Generator) -> Accident:
    return changed(demand, _site(demand, rng), _span(demand, rng, rng.integers(2, 15), True), np.zeros_like)


def past_gap(demand: Demand, rng: np.random.Generator) -> Accident:
    return changed(demand, _site(demand, rng), _span(demand, rng, rng.integers(3, 46), False), np.zeros_like)


def reporting_lag(demand: Demand, rng: np.random.Generator) -> Accident:
    span = _span(demand, rng, rng.integers(1, 11), True)
    arrived = np.linspace(1, rng.uniform(0.02, 0.3), len(span) + 1)[1:]
    everywhere = np.ones(len(demand.values), bool)
    return changed(demand, everywhere, span, lambda y: rng.binomial(np.nan_to_num(y).astype(int), arrived))


def bad_value(demand: Demand, rng: np.random.Generator) -> Accident:
    site, span, times = _site(demand, rng), _span(demand, rng, 1, rng.random() < 0.2), rng.choice([10, 100, 1000])
    largest = np.arange(len(site)) == np.argmax(site * np.nanmean(demand.values, axis=1))
    return changed(demand, largest, span, lambda y: times * np.maximum(y, 1))


def doubled_counts(demand: Demand, rng: np.random.Generator) -> Accident:
    touched = _site(demand, rng) | (rng.random() < 0.5)
    return changed(demand, touched, _span(demand, rng, rng.integers(4, 29), rng.random() < 0.5), lambda y: 2 * y)


def repeated_rows(demand: Demand, rng: np.random.Generator) -> Accident:
    accident = doubled_counts(demand, rng)
    repeats = sparse.csr_array(np.nan_to_num(accident.demand.values - demand.values))
    return replace(accident, demand=replace(accident.demand, repeats=repeats))


def backlog(demand: Demand, rng: np.random.Generator) -> Accident:
    def entered_late(y: np.ndarray) -> np.ndarray:
        return np.column_stack([0 * y[:, 1:], np.nansum(y, axis=1)])

    return changed(
        demand, _site(demand, rng), _span(demand, rng, rng.integers(3, 15), rng.random() < 0.3), entered_late
    )


def rename(demand: Demand, rng: np.random.Generator) -> Accident:
    length = int(np.exp(rng.uniform(np.log(2), np.log(200))))
    return renamed(demand, _site(demand, rng), _span(demand, rng, length, True))


def renamed(demand: Demand, touched: np.ndarray, span: range) -> Accident:
    hierarchy = demand.hierarchy
    old, new = demand.values.copy(), demand.values[touched].copy()
    old[touched, span.start :], new[:, : span.start] = 0, 0
    keys = hierarchy.bottom_keys.astype(str)
    successors = keys[touched].assign(**{keys.columns[0]: "renamed"})[np.nansum(new, axis=1) > 0]
    hierarchy, order = Hierarchy.build(hierarchy.formula, pd.concat([keys, successors]))
    values = np.vstack([old, new[np.nansum(new, axis=1) > 0]])[np.argsort(order)]
    return Accident(replace(demand, hierarchy=hierarchy, values=values, repeats=None), touched, span)


KINDS = (late_feed, past_gap, reporting_lag, bad_value, doubled_counts, repeated_rows, backlog, rename)
