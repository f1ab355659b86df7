"""The memory that a job needs, stage by stage. The multiples were measured on large jobs."""

from hts.engine.plan import Plan
from hts.engine.spans import SHORT_SPANS
from hts.execution.executor import Executor
from hts.execution.memory import Needs, require_memory
from hts.models.history import History
from hts.models.spreading import SpreadModel

_LESS_HISTORY = "use fewer --models, or less history (--since or --window)"
_DATA, _FITTING = 2.2, 5
"""In histories: the data as read and as cut, and what a fit passes through on top of that."""


def require_room(executor: Executor, plan: Plan, history: History, results: Needs, folds: int = 0) -> None:
    """Refuse a forecast, or a backtest of so many `folds`, that would not fit on this machine or on any worker.

    `results` are at their largest while they are made into tables. Half of that is gathered before.
    """
    size, fitted = _history_bytes(history), _fitted_bytes(plan, history)
    data = _DATA * size + (3 * history.hours.counts.nbytes if history.hours else 0)

    def working(threads: int, held: float = data) -> list[Needs]:
        origins = threads if folds >= executor.workers else 1
        streaming = threads * _streaming_bytes(plan, history, unreconciled=folds > 0)
        return [
            {_LESS_HISTORY: origins * (held + fitted + _FITTING * size)},
            {_LESS_HISTORY: origins * (held + fitted), "lower --paths, or --jobs or the worker's threads": streaming},
        ]

    tabulating = results | {_LESS_HISTORY: data}
    if not executor.is_cluster:
        gathered = {advice: need / 2 for advice, need in results.items()}
        fitting, simulating = working(executor.workers)
        require_memory(tabulating, fitting | gathered if folds else fitting, simulating | gathered)
        return
    unfinished = history.hierarchy.bottom.size * plan.paths * history.values.itemsize
    tabulating["lower --paths"] = (executor.workers + SHORT_SPANS) * unfinished * (folds == 0)
    # With folds enough, each runs whole on a worker.
    fits_here = plan.is_spread(history) and folds < executor.workers
    require_memory(tabulating, working(1)[0] if fits_here else {})
    for room in executor.rooms():
        require_memory(*(working(room.threads, held=0)[1:] if fits_here else working(room.threads)), room=room)


def _history_bytes(history: History) -> float:
    return sum(each.values.nbytes for each in (history, history.by_day) if each)


def _fitted_bytes(plan: Plan, history: History) -> float:
    return _history_bytes(history) * sum(_kept_of(isinstance(model, SpreadModel), plan) for model in plan.models)


def _kept_of(coherent: bool, plan: Plan) -> float:
    """In histories, what a fitted model keeps: its shocks, and a map for each method that has work to do."""
    if coherent:
        return 0.5 + sum(not each.idle_if_coherent for each in plan.reconcilers)
    return 1 + len(plan.reconcilers)


def _streaming_bytes(plan: Plan, history: History, unreconciled: bool) -> float:
    """What one task holds of a period's paths: base and pooled copies, model states and running totals.

    Within a day it also holds the day that it is splitting, for each method; and across time, a whole cycle.
    """
    hierarchy, periods = history.hierarchy, history.hours.ahead.slots + 1 if history.hours else 0
    split = len(plan.reconcilers) * hierarchy.bottom.size + unreconciled * 3 * hierarchy.size
    cycle = plan.cycle.length * (4 * hierarchy.size + 2 * split) if plan.cycle else 0
    return (7 * hierarchy.size + periods * split + cycle) * plan.paths * history.values.itemsize
