"""The memory that one origin needs."""

from hts.engine.plan import Plan
from hts.models.history import History


def fitting_bytes(plan: Plan, history: History) -> float:
    """The history, each model's shocks and maps, and one model's residuals on their way to a covariance."""
    arrays = 5 + len(plan.models) * (1 + len(plan.reconcilers))
    if history.by_day and history.hours:
        return arrays * (history.values.nbytes + history.by_day.values.nbytes) + 3 * history.hours.counts.nbytes
    return arrays * history.values.nbytes


def streaming_bytes(plan: Plan, history: History, unreconciled: bool = False) -> float:
    """What one worker holds of a period's paths: base and pooled copies, model states and running totals.

    Within a day it also holds the day that it is splitting, for each method; and across time, a whole cycle.
    """
    hierarchy, periods = history.hierarchy, history.hours.ahead.slots + 1 if history.hours else 0
    split = len(plan.reconcilers) * hierarchy.bottom.size + unreconciled * 3 * hierarchy.size
    cycle = plan.cycle.length * (4 * hierarchy.size + 2 * split) if plan.cycle else 0
    return (7 * hierarchy.size + periods * split + cycle) * plan.paths * history.values.itemsize
