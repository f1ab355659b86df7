"""Which options each command takes."""

from hts.options.context import CalendarOptions, ContextOptions
from hts.options.declare import Options
from hts.options.forecasting import BacktestOptions, ForecastOptions, PlanningOptions, RunOptions
from hts.options.models import ModelOptions
from hts.options.monitoring import MonitorOptions
from hts.options.reading import ReadOptions
from hts.options.reconciling import BaseForecastOptions, ReconcileOptions

Groups = tuple[type[Options], ...]

READ: Groups = (ReadOptions,)
CHECK: Groups = (ContextOptions,)
FORECAST: Groups = (
    ForecastOptions,
    PlanningOptions,
    ContextOptions,
    ModelOptions,
    ReconcileOptions,
    RunOptions,
)
BACKTEST: Groups = (
    ForecastOptions,
    BacktestOptions,
    ContextOptions,
    ModelOptions,
    ReconcileOptions,
    RunOptions,
)
RECONCILE: Groups = (BaseForecastOptions, ReconcileOptions)
MONITOR: Groups = (MonitorOptions, CalendarOptions, RunOptions)

JOB: Groups = tuple(dict.fromkeys(READ + FORECAST + BACKTEST + RECONCILE + MONITOR))
"""A job file may hold any option; each command takes those that it knows."""
