"""Paths by the hour from a model that forecasts days. The days are reconciled first, and then split."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from hts.engine.stages.stream import Draw, Stream, Task, silent_series
from hts.models.history import History
from hts.models.within_day.dealing import stretch
from hts.models.within_day.model import WithinDay
from hts.models.within_day.splitter import Splitter
from hts.reconciliation.repair import round_systematically


@dataclass(frozen=True, eq=False)
class Splitting:
    model: WithinDay

    def __call__(self, upstream: Stream, task: Task) -> Iterator[Draw]:
        history, steps, methods = task.history, task.steps, task.methods
        assert history.hours and history.by_day
        bottom, ahead, seen = history.hierarchy.bottom.size, history.hours.ahead, history.hours.seen
        paths, key = task.simulation.paths, (*task.simulation.key, zlib.crc32(b"splitting"))
        splitters = {method: Splitter(self.model, key, paths, round_systematically) for method in methods}
        longest = np.bincount(ahead.day).max()
        hours = {method: np.empty((longest, bottom, paths), history.values.dtype) for method in methods}

        first, last = ahead.day[seen + steps[0]], ahead.day[seen + steps[-1]]
        daily = replace(task, history=history.by_day, silent=silent_series(history.by_day))
        today = upstream(replace(daily, steps=range(1))) if seen and first > 0 else ()
        split = {}
        for draw in chain(today, upstream(replace(daily, steps=range(first, last + 1)))):
            day, periods = draw.step, ahead.periods_of(draw.step)
            with task.stopwatch.timing("split"):
                dealt = hours[draw.method][: periods.stop - periods.start]
                splitters[draw.method].split(day, draw.paths[-bottom:], dealt)
                if not draw.coherent:
                    dealt = _unreconciled(dealt, draw.paths, history, np.random.default_rng((*key, day, 3)))
                split[draw.method] = draw._replace(paths=dealt)
            if draw.method == methods[-1]:
                for period in range(max(periods.start, seen + steps.start), min(periods.stop, seen + steps.stop)):
                    for each in split.values():
                        yield each._replace(step=period - seen, paths=each.paths[period - periods.start])


def _unreconciled(bottom: np.ndarray, totals: np.ndarray, history: History, rng: np.random.Generator) -> np.ndarray:
    """(periods, series, paths) in which an upper series has its parts' shape, and its own total for the day."""
    hierarchy = history.hierarchy
    hours, upper = np.stack([hierarchy.aggregate(each) for each in bottom]), hierarchy.bottom.rows.start
    excess = (totals - hierarchy.aggregate(totals[hierarchy.bottom.rows]))[:upper]
    rows = np.flatnonzero(excess.any(axis=1))
    wanted = np.maximum(hours.sum(axis=0)[rows] + excess[rows], 0)
    stretch(hours, rows, wanted, hours[:, 0].mean(axis=1) + 1e-6, history.counts, rng)
    return hours
