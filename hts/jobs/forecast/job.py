"""One forecast, from the end of the data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import pandas as pd
from scipy import sparse

from hts.data.context import Context
from hts.data.demand import Demand
from hts.data.spans import Periods
from hts.engine.footprint import Extent
from hts.engine.overriding import override_notes
from hts.engine.plan import Plan
from hts.engine.training import training_at
from hts.engine.trial import after_trial
from hts.errors import InputError
from hts.execution.local import LocalExecutor
from hts.execution.memory import Needs
from hts.execution.opening import open_executor
from hts.execution.progress import Progress, Stopwatch
from hts.jobs.actuals import TRAINING, training_summary
from hts.jobs.exhibits import data_exhibits
from hts.jobs.forecast.components import explained_series
from hts.jobs.forecast.in_parts import forecast_in_parts
from hts.jobs.forecast.making import Made, make_forecast
from hts.jobs.forecast.summarising import Wanted
from hts.jobs.forecast.tables import reported
from hts.jobs.forecast.what_ifs import rule_tables
from hts.jobs.inputs import Inputs, read_inputs
from hts.jobs.parts.dividing import Sizing
from hts.jobs.parts.origin import Division
from hts.jobs.resuming import fingerprint, parts_store
from hts.jobs.run import Run, demand_record
from hts.jobs.summaries import COLUMNS, Kept
from hts.models.history import History
from hts.options.forecasting import PlanningOptions
from hts.options.requests import ForecastRequest
from hts.reading.inputs.overrides import read_overrides
from hts.reading.inputs.scenarios import read_scenarios
from hts.screening.finding import PROBLEMS, problems_table, warnings_of

Tables = dict[str, pd.DataFrame]
_MOST_FOR_HUBS = 20_000
"""With more forecasts than this, 23 more quantiles of each would slow a run that seldom wants them."""
_MOST_HELD = 2e8
"""Bytes. Larger results of a job in parts stay on disk until they are written."""


@dataclass(frozen=True, eq=False)
class ForecastJob:
    """A forecast whose files are read and checked."""

    demand: Demand
    request: ForecastRequest
    inputs: Inputs
    plan: Plan
    future: pd.DatetimeIndex
    wanted: Wanted
    notes: list[str]
    sources: dict[str, str]
    """Of the planner's own files."""


@dataclass(frozen=True, eq=False)
class Computed:
    run: Run
    history: History
    """What the models saw."""
    kept: list[Kept]
    """The sums that were asked for, at each step."""
    kept_by_scenario: dict[str, list[Kept]]


def run_forecast(demand: Demand, request: ForecastRequest, progress: Progress, checkpoints: Path | None = None) -> Run:
    return compute_forecast(prepare_forecast(demand, request), progress, checkpoints).run


def prepare_forecast(demand: Demand, request: ForecastRequest, standing: bool = False) -> ForecastJob:
    """A job that is `standing` runs week after week, so its scenarios and overrides may have passed."""
    inputs = read_inputs(request, demand)
    plan = Plan.resolve(request, demand, inputs.covariance, inputs.shifts)
    if len(plan.reconcilers) > 1:
        raise InputError("A forecast takes one --reconcile method. Compare several with hts backtest.")
    request.require_service_level()
    plan.require_history(demand, len(demand.dates), "Lower --horizon, or give more history.")
    future, overrides = demand.freq.following(demand.dates[-1], plan.horizon), None
    scenarios = read_scenarios(request.scenario, demand, inputs.context, future, standing)
    sources, passed = dict(scenarios.sources), list[str]()
    if request.overrides is not None:
        periods, dialect = Periods.of(future, demand.freq), demand.options
        if overrides := read_overrides(request.overrides, demand.hierarchy, periods, demand.signed, dialect, standing):
            sources |= overrides.sources
            passed = [*overrides.notes] if overrides.rules.empty else []
        if not overrides or overrides.rules.empty:
            request, overrides = replace(request, overrides=None), None
    explained, notes = explained_series(demand.hierarchy, plan.horizon, request.all_components)
    windows = plan.windows(future, demand.freq, reported(demand.freq))
    for_hubs = demand.hierarchy.size * plan.horizon <= _MOST_FOR_HUBS
    wanted = Wanted(windows, PlanningOptions.of(request), overrides, explained, scenarios.each, for_hubs=for_hubs)
    return ForecastJob(demand, request, inputs, plan, future, wanted, [*scenarios.notes, *passed, *notes], sources)


def compute_forecast(
    job: ForecastJob, progress: Progress, checkpoints: Path | None = None, sums: sparse.csr_array | None = None
) -> Computed:
    """Finished parts are kept in `checkpoints`. The paths of (groups, bottom) `sums` are for a job to build on."""
    demand, request, context, future = job.demand, job.request, job.inputs.context, job.future
    plan, wanted, stopwatch = job.plan.with_models_for(demand), replace(job.wanted, sums=sums), Stopwatch()
    sources, shelf = job.inputs.sources | job.sources, None
    with stopwatch.timing("elapsed"), open_executor(request) as executor:
        extent, results = Extent.of(demand, plan, len(demand.dates)), partial(_results_bytes, plan, wanted)
        sizing = Sizing(executor, demand, plan, extent, results, 1 + len(wanted.scenarios), 0, wanted.overrides)
        partition, split = sizing.partition(request.split_by)
        exhibit = partial(data_exhibits, demand, context, future)
        if partition is None:
            plan, made, exhibits = _forecast_whole(sizing, context, wanted, exhibit, progress)
        else:
            with stopwatch.timing("exhibits"):
                exhibits = exhibit()
            request = replace(request, split_by=partition.key)
            name = partial(fingerprint, demand, request, sources, plan, None if sums is None else sums.nonzero())
            store, elsewhere = parts_store(checkpoints, name)
            division, split = Division(executor, partition, demand, context), split + elsewhere
            plan, made, shelf = forecast_in_parts(division, plan, wanted, store, progress)

    stopwatch.add(made.seconds)
    notes = [*split, *job.inputs.notes, *plan.unused_inputs(context), *made.notes, *job.notes]
    notes = warnings_of(made.findings, demand.hierarchy, demand.freq) + notes
    if wanted.overrides is not None:
        notes += override_notes(wanted.overrides, demand.hierarchy, made.squeezed)
    record = demand_record("forecast", demand, request.settings() | plan.settings(), sources, notes, stopwatch)
    record |= {"ensemble": plan.ensemble_record(), "counts": made.history.counts, "look_ahead": context.looks_ahead}
    record |= {"parts": partition.count} if partition else {}
    problems = {PROBLEMS: problems_table(made.findings, demand.hierarchy, demand.dates)}
    exhibits |= rule_tables(wanted, demand, future)
    run = Run(record, made.tables | problems | exhibits | made.of_models, shelf)
    is_small = sum(results(extent).values()) <= _MOST_HELD
    kept, *others = made.kept
    by_scenario = {each.name: own for each, own in zip(wanted.scenarios, others, strict=True)}
    return Computed(run.whole() if is_small else run, made.history, kept, by_scenario)


def _forecast_whole(
    sizing: Sizing, context: Context, wanted: Wanted, exhibit: Callable[[], Tables], progress: Progress
) -> tuple[Plan, Made, Tables]:
    """Also the plan after any trial, and what `exhibit` makes."""
    demand, stopwatch = sizing.demand, Stopwatch()
    # These pass through copies of the history. So they use the core that screening leaves, and end before any fit.
    here = LocalExecutor(1) if sizing.executor.is_cluster else sizing.executor
    summary = here.submit(training_summary, demand.hierarchy.summing, demand.values, demand.freq.season)
    shown = here.submit(exhibit)
    with stopwatch.timing("prepare"):
        training = training_at(demand, context, sizing.plan, range(len(demand.dates)))
    with stopwatch.timing("exhibits"):
        trained, exhibits = {TRAINING: summary.result()}, shown.result()
    with stopwatch.timing("prepare"):
        plan, tried = after_trial(sizing.executor, sizing.plan, training.history)
    if len(plan.models) > len(sizing.plan.models):
        replace(sizing, plan=plan).require_room()
    made = make_forecast(sizing.executor, plan, training, wanted, progress)
    stopwatch.add(made.seconds)
    made = replace(made, tables=made.tables | trained, notes=tried + made.notes, seconds=stopwatch.seconds)
    return plan, made, exhibits


def _results_bytes(plan: Plan, wanted: Wanted, extent: Extent) -> Needs:
    table = 3 * extent.series * plan.horizon * len(COLUMNS) * 8.0
    needs = {"lower --horizon": table}
    if wanted.scenarios:
        needs["use fewer scenarios"] = len(wanted.scenarios) * table
    if wanted.planning.all_components:
        needs["leave out --all-components"] = 3 * table
    if wanted.planning.save_paths:
        needs["lower --paths, or leave out --save-paths"] = 2 * extent.bottom * plan.horizon * plan.paths * extent.width
    return needs
