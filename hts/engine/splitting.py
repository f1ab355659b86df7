"""Paths by the hour from a model that forecasts days. The days are reconciled first, and then split."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from hts.engine.fitting import Member
from hts.execution.progress import Stopwatch
from hts.models.history import History
from hts.models.within_day.dealing import stretch
from hts.models.within_day.splitter import Splitter
from hts.reconciliation.repair import round_systematically

DayPaths = Callable[[range], Iterable[tuple[int, str, np.ndarray]]]
"""Yields (day, method, paths) over those days ahead."""


def split_paths(
    member: Member, history: History, day_paths: DayPaths, methods: Sequence[str], steps: range, stopwatch: Stopwatch
) -> Iterator[np.ndarray]:
    """For each step and then each method, (bottom, paths); but every series for `base`, which need not add up."""
    assert member.within_day and history.hours
    hierarchy, ahead, seen = history.hierarchy, history.hours.ahead, history.hours.seen
    paths, key = member.days.shape[1], (*member.key, zlib.crc32(b"splitting"))
    splitters = {method: Splitter(member.within_day, key, paths, round_systematically) for method in methods}
    longest = np.bincount(ahead.day).max()
    hours = {method: np.empty((longest, hierarchy.bottom.size, paths), history.values.dtype) for method in methods}

    first, last = ahead.day[seen + steps[0]], ahead.day[seen + steps[-1]]
    today = day_paths(range(1)) if seen and first > 0 else ()
    split = {}
    for day, method, totals in chain(today, day_paths(range(first, last + 1))):
        periods = ahead.periods_of(day)
        with stopwatch.timing("split"):
            split[method] = hours[method][: periods.stop - periods.start]
            splitters[method].split(day, totals[hierarchy.bottom.rows], split[method])
            if method == "base":
                split[method] = _unreconciled(split[method], totals, history, np.random.default_rng((*key, day, 3)))
        if method == methods[-1]:
            for period in range(max(periods.start, seen + steps.start), min(periods.stop, seen + steps.stop)):
                yield from (split[each][period - periods.start] for each in methods)


def _unreconciled(bottom: np.ndarray, totals: np.ndarray, history: History, rng: np.random.Generator) -> np.ndarray:
    """(periods, series, paths) in which an upper series has its parts' shape, and its own total for the day."""
    hierarchy = history.hierarchy
    hours, upper = np.stack([hierarchy.aggregate(each) for each in bottom]), hierarchy.bottom.rows.start
    excess = (totals - hierarchy.aggregate(totals[hierarchy.bottom.rows]))[:upper]
    rows = np.flatnonzero(excess.any(axis=1))
    wanted = np.maximum(hours.sum(axis=0)[rows] + excess[rows], 0)
    stretch(hours, rows, wanted, hours[:, 0].mean(axis=1) + 1e-6, history.counts, rng)
    return hours
