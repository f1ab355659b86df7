"""Run the default detector through time, refitting its calendar profile as it goes."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import pairwise

import numpy as np

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.plan import Plan
from hts.engine.training import training_at
from hts.execution.executor import Executor, gather
from hts.execution.progress import Progress
from hts.models.pooled.profile import calendar_profile
from hts.monitoring.signal import Signal
from hts.monitoring.surprise import Pace, surprise
from hts.options.requests import EngineRequest

_REFIT_DAYS = 182
_LEARNING_DAYS = 730


def warm_up(demand: Demand) -> int:
    """The periods that come before the first score."""
    return 28 if demand.freq.name == "day" else 8


def blocks(demand: Demand, first: int) -> Iterator[range]:
    """The spans between refits that reach `first` or later.

    They are counted from the start of the data, so that neither new data nor --from moves them.
    """
    edges, longest = [warm_up(demand)], max(round(_REFIT_DAYS / demand.freq.days), 6)
    while edges[-1] < len(demand.dates):
        edges.append(edges[-1] + min(edges[-1], longest))
    return (range(start, min(stop, len(demand.dates))) for start, stop in pairwise(edges) if stop > first)


def block_inputs(demand: Demand, context: Context, block: range) -> tuple[np.ndarray, np.ndarray, float]:
    """Every series' counts and profile, from the learning period to the block's end, and the counts' unit."""
    plan = Plan.resolve(EngineRequest(horizon=len(block)), demand)
    profile, unit = calendar_profile(training_at(demand, context, plan, range(block.start)).history)
    start = max(block.start - max(round(_LEARNING_DAYS / demand.freq.days), 104), 0)
    counts = demand.hierarchy.aggregate(demand.values[:, start : block.stop]) / unit
    return counts, profile[:, start:], unit


def watch(
    executor: Executor,
    demand: Demand,
    context: Context,
    smoothed: np.ndarray | None,
    first: int,
    progress: Progress,
) -> Signal:
    """The signal over all periods, NaN before the block that holds `first`.

    `smoothed` gives each day's weekday weight, to use in place of the fitted profile.
    """
    spans, job = list(blocks(demand, first)), executor.share((demand, context, smoothed))
    parts = gather(executor, [executor.submit(_watch_block, job, block) for block in spans], "Watching", progress)
    padding = ((0, 0), (spans[0].start, 0))

    def joined(name: str) -> np.ndarray:
        values = np.hstack([getattr(part, name) for part in parts])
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
