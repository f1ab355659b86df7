"""The memory that a job needs, stage by stage. The multiples were measured on large jobs."""

from dataclasses import dataclass, replace

import numpy as np

from hts.data.demand import Demand
from hts.engine.hours import KEPT_DAYS, WEEKS_BY_THE_HOUR
from hts.engine.plan import Plan
from hts.engine.spans import SHORT_SPANS
from hts.engine.training import fits_float32
from hts.execution.executor import Executor
from hts.execution.memory import Needs, require_memory
from hts.models.spreading import SpreadModel

_LESS_HISTORY = "use fewer --models, or less history (--since or --window)"
_FEWER_PATHS = "lower --paths, or --jobs or the worker's threads"
_DATA, _FITTING = 2.2, 5
"""In histories: the data as read and as cut, and what a fit passes through on top of that."""
_SAMPLED = 256
_PART_NUMBERS = 10**7
"""A part holds about so many values of history, paths and results, which take under a gigabyte in all."""


@dataclass(frozen=True)
class Extent:
    """How large a job is, which is known before any history is cut."""

    series: int
    bottom: int
    periods: int
    slots: int
    """The periods in a day, if they are shorter than that; else 0."""
    width: int
    """The bytes in a value."""

    @classmethod
    def of(cls, demand: Demand, plan: Plan, periods: int) -> "Extent":
        hierarchy, slots = demand.hierarchy, 24 // demand.freq.hours if demand.freq.hours else 0
        every = -(-hierarchy.bottom.size // _SAMPLED)
        values = demand.values_of(np.arange(0, hierarchy.bottom.size, every))
        values[np.isnan(values)] = 0
        small = replace(demand, values=values).is_counts() and fits_float32(values, plan.horizon, every)
        return cls(hierarchy.size, hierarchy.bottom.size, periods, slots, 4 if small else 8)

    def of_part(self, bottom: int) -> "Extent":
        return replace(self, series=self.series * bottom // self.bottom, bottom=bottom)

    def most_in_a_part(self, plan: Plan) -> int:
        """Series."""
        return _PART_NUMBERS // (self.periods + plan.paths * (1 + self.slots // 8) + 2 * plan.horizon)


def require_room(
    executor: Executor, plan: Plan, extent: Extent, results: Needs, folds: int = 0, share: float = 1.0
) -> None:
    """Refuse a forecast, or a backtest of so many `folds`, that would not fit this machine or a `share` of any worker.

    `results` are at their largest while they are made into tables. Half of that is gathered before.
    """
    data = _data_bytes(plan, extent)

    def working(threads: int, held: float = data) -> list[Needs]:
        return _working(plan, extent, threads if folds >= executor.workers else 1, threads, held, folds > 0)

    tabulating = results | {_LESS_HISTORY: data}
    if not executor.is_cluster:
        gathered = {advice: need / 2 for advice, need in results.items()}
        fitting, simulating = working(executor.workers)
        require_memory(tabulating, fitting | gathered if folds else fitting, simulating | gathered)
        return
    unfinished = extent.bottom * plan.paths * extent.width
    tabulating["lower --paths"] = (executor.workers + SHORT_SPANS) * unfinished * (folds == 0)
    # With folds enough, each runs whole on a worker.
    fits_here = plan.is_spread(extent.slots > 0) and folds < executor.workers
    require_memory(tabulating, working(1)[0] if fits_here else {})
    for room in executor.rooms():
        stages = working(room.threads, held=0)[1:] if fits_here else working(room.threads)
        require_memory(*stages, room=room._replace(available=share * room.available))


def require_room_for_parts(executor: Executor, plan: Plan, part: Extent, results: Needs, here: Needs) -> None:
    """Each thread works on a `part` and holds its `results`. The caller holds what is needed `here`."""

    def working(threads: int) -> list[Needs]:
        held = {advice: threads * need for advice, need in results.items()}
        fitting, simulating = _working(plan, part, threads, threads, _data_bytes(plan, part), plan.compared)
        return [fitting, _added(simulating, held)]

    require_memory(*([here] if executor.is_cluster else (_added(each, here) for each in working(executor.workers))))
    for room in executor.rooms():
        require_memory(*working(room.threads), room=room)


def _added(needs: Needs, more: Needs) -> Needs:
    return needs | {advice: needs.get(advice, 0) + need for advice, need in more.items()}


def _working(plan: Plan, extent: Extent, origins: int, threads: int, held: float, unreconciled: bool) -> list[Needs]:
    """While fitting, and while simulating."""
    size = _history_bytes(plan, extent)
    fitted = size * sum(_kept_of(isinstance(model, SpreadModel), plan) for model in plan.models)
    return [
        {_LESS_HISTORY: origins * (held + fitted + _FITTING * size)},
        {
            _LESS_HISTORY: origins * (held + fitted),
            _FEWER_PATHS: threads * _streaming_bytes(plan, extent, unreconciled),
        },
    ]


def _history_bytes(plan: Plan, extent: Extent) -> float:
    periods = extent.periods
    if extent.slots:
        days = 7 * WEEKS_BY_THE_HOUR if any(model.within_day for model in plan.models) else 1
        periods = periods // extent.slots + min(days * extent.slots, periods)
    return extent.series * periods * extent.width


def _data_bytes(plan: Plan, extent: Extent) -> float:
    hours = extent.bottom * min(extent.periods, KEPT_DAYS * extent.slots)
    return _DATA * _history_bytes(plan, extent) + 3 * 4 * hours


def _kept_of(coherent: bool, plan: Plan) -> float:
    """In histories, what a fitted model keeps: its shocks, and a map for each method that has work to do."""
    if coherent:
        return 0.5 + sum(not each.idle_if_coherent for each in plan.reconcilers)
    return 1 + len(plan.reconcilers)


def _streaming_bytes(plan: Plan, extent: Extent, unreconciled: bool) -> float:
    """What one task holds of a period's paths: base and pooled copies, model states and running totals.

    Within a day it also holds the day that it is splitting, for each method; and across time, a whole cycle.
    """
    periods = extent.slots + 1 if extent.slots else 0
    split = len(plan.reconcilers) * extent.bottom + unreconciled * 3 * extent.series
    cycle = plan.cycle.length * (4 * extent.series + 2 * split) if plan.cycle else 0
    return (7 * extent.series + periods * split + cycle) * plan.paths * extent.width
