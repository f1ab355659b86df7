"""Run the default detector through time, refitting its calendar profile as it goes."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import pairwise

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.days import Clock
from hts.data.demand import Demand
from hts.engine.plan import Plan
from hts.engine.training import training_at
from hts.execution.executor import Executor, gather
from hts.execution.progress import Progress
from hts.models.history import History
from hts.models.pooled.profile import calendar_profile
from hts.models.within_day.model import fit_within_day
from hts.monitoring.signal import Signal
from hts.monitoring.surprise import Pace, surprise
from hts.options.requests import EngineRequest
from hts.screening.finding import JOINED, KEPT

_REFIT_DAYS = 182
_LEARNING_DAYS = 730
_DAYS_BY_THE_HOUR = 91
"""Hours are refitted, and learned from, over this many days."""


def warm_up(demand: Demand) -> int:
    """The periods that come before the first score."""
    return round(28 / demand.freq.days) if demand.freq.days <= 1 else 8


def blocks(demand: Demand, first: int) -> Iterator[range]:
    """The spans between refits that reach `first` or later.

    They are counted from the start of the data, so that neither new data nor --from moves them.
    """
    edges, longest = (
        [warm_up(demand)],
        max(round((_DAYS_BY_THE_HOUR if demand.freq.hours else _REFIT_DAYS) / demand.freq.days), 6),
    )
    while edges[-1] < len(demand.dates):
        edges.append(edges[-1] + min(edges[-1], longest))
    return (range(start, min(stop, len(demand.dates))) for start, stop in pairwise(edges) if stop > first)


def block_inputs(demand: Demand, context: Context, block: range) -> tuple[np.ndarray, np.ndarray, float]:
    """Every series' counts and profile, from the learning period to the block's end, and the counts' unit."""
    plan = Plan.resolve(EngineRequest(horizon=len(block)), demand)
    training = training_at(demand, context, plan, range(block.start))
    history, freq = training.history, demand.freq
    start = max(block.start - max(round((_DAYS_BY_THE_HOUR if freq.hours else _LEARNING_DAYS) / freq.days), 104), 0)
    values, dates = demand.values[:, start : block.stop].copy(), demand.dates[start : block.stop]
    # What screening set aside or mended, as of the block's start, is not learned from.
    daily, learning = history.by_day or history, block.start - start
    period = daily.dates.get_indexer(freq.first_days(dates[:learning]) if freq.hours else dates[:learning])
    values[:, :learning][~daily.observed[demand.hierarchy.bottom.rows][:, period] & (period >= 0)] = np.nan
    for each in training.findings:
        if each.action not in (KEPT, JOINED):
            members = demand.hierarchy.members(each.series)
            values[members, dates.slice_indexer(each.first, each.last)] = np.nan
    profile, unit = calendar_profile(daily)
    profile = _by_the_hour(profile, history, dates) if freq.hours else profile[:, start:]
    return demand.hierarchy.aggregate(values) / unit, profile, unit


def _by_the_hour(daily_profile: np.ndarray, history: History, dates: pd.DatetimeIndex) -> np.ndarray:
    """(series, dates): each bottom series' day, split by its usual shares."""
    assert history.by_day
    hierarchy, daily, model = history.hierarchy, history.by_day, fit_within_day(history)
    clock, bottom = Clock.of(dates, history.freq), hierarchy.bottom.rows
    # A part of a day at the very start of the data borrows the next day's profile.
    ahead = np.maximum((clock.days[0] - daily.dates[-1]).days - 1 + clock.day, -model.past)
    shares = model.shares.on(slice(model.past + ahead[0], model.past + ahead[-1] + 1))[:, ahead - ahead[0], clock.slot]
    size = daily.values[bottom, -_DAYS_BY_THE_HOUR:].mean(axis=1, keepdims=True, dtype=float) + 1e-6
    rates = size * daily_profile[bottom][:, daily.periods + ahead] * np.maximum(shares * clock.length, 1e-6)
    return hierarchy.aggregate(rates) / hierarchy.aggregate(size)


def watch(
    executor: Executor,
    demand: Demand,
    context: Context,
    smoothed: np.ndarray | None,
    first: int,
    start: int,
    progress: Progress,
) -> Signal:
    """The signal over the periods from `start`, NaN before the block that holds `first`.

    `smoothed` gives each day's weekday weight, to use in place of the fitted profile.
    """
    spans, job = list(blocks(demand, first)), executor.share((demand, context, smoothed))
    parts = gather(executor, [executor.submit(_watch_block, job, block) for block in spans], "Watching", progress)
    padding = ((0, 0), (max(spans[0].start - start, 0), 0))

    def joined(name: str) -> np.ndarray:
        values = np.hstack([getattr(part, name) for part in parts])[:, max(start - spans[0].start, 0) :]
        return np.pad(values, padding, constant_values=1 if name == "window" else np.nan)

    return Signal(*(joined(field.name) for field in fields(Signal)))


def _watch_block(job: tuple[Demand, Context, np.ndarray | None], block: range) -> Signal:
    demand, context, smoothed = job
    counts, profile, unit = block_inputs(demand, context, block)
    if smoothed is not None:
        profile = smoothed[:, block.stop - counts.shape[1] : block.stop]
        counts, profile = np.where(profile > 0, counts, np.nan), np.where(profile > 0, profile, 1e-6)
    found = surprise(counts, profile, counts.shape[1] - len(block), Pace.of(demand.freq))
    return Signal(found.expected * unit, found.variance * unit**2, found.score, found.window)
