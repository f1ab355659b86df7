"""What each command can be asked: all of its options, typed and frozen."""

from hts.options.context import CalendarOptions, ContextOptions
from hts.options.declare import Options
from hts.options.forecasting import (
    BacktestOptions,
    CapacityOptions,
    ForecastOptions,
    PartOptions,
    PlanningOptions,
    RunOptions,
)
from hts.options.models import ModelOptions
from hts.options.monitoring import MonitorOptions
from hts.options.reading import ReadOptions
from hts.options.reconciling import BaseForecastOptions, ReconcileOptions, TemporalOptions
from hts.options.staffing import PlanStartOptions, ShiftOptions, StaffingOptions, StaffOptions


class CheckRequest(ContextOptions):
    pass


class EngineRequest(
    ForecastOptions,
    TemporalOptions,
    ContextOptions,
    ModelOptions,
    ReconcileOptions,
    ShiftOptions,
    PartOptions,
    RunOptions,
):
    """What every command that forecasts takes."""


class ForecastRequest(EngineRequest, PlanningOptions):
    pass


class CrewsRequest(ForecastRequest, StaffingOptions, PlanStartOptions, StaffOptions):
    pass


class BacktestRequest(EngineRequest, BacktestOptions, CapacityOptions, StaffingOptions):
    pass


class ReconcileRequest(BaseForecastOptions, ReconcileOptions):
    pass


class MonitorRequest(MonitorOptions, CalendarOptions, RunOptions):
    pass


JOB: tuple[type[Options], ...] = (ReadOptions, CrewsRequest, BacktestRequest, ReconcileRequest, MonitorRequest)
"""A job file may hold any option; each command takes those that it knows."""
