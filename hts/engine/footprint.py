"""The memory that one origin needs."""

from hts.engine.plan import Plan


def fitting_bytes(plan: Plan, series: int, periods: int, width: int) -> float:
    """The history, each model's shocks and maps, and one model's residuals on their way to a covariance."""
    arrays = 5 + len(plan.models) * (1 + len(plan.reconcilers))
    return arrays * series * periods * width


def streaming_bytes(plan: Plan, series: int, width: int) -> float:
    """What one worker holds of a period's paths: base and pooled copies, model states and running totals."""
    return 7 * series * plan.paths * width
