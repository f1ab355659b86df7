"""One forecast, from the end of the data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.data.spans import Periods
from hts.engine.footprint import require_room
from hts.engine.origin import forecast_origin
from hts.engine.overriding import override_notes
from hts.engine.plan import Plan
from hts.engine.scenarios import scenario_runs
from hts.engine.training import training_at
from hts.engine.trial import after_trial
from hts.errors import InputError
from hts.execution.memory import Needs
from hts.execution.opening import open_executor
from hts.execution.progress import Progress, Stopwatch
from hts.jobs.actuals import TRAINING, training_summary
from hts.jobs.exhibits import data_exhibits
from hts.jobs.forecast.components import components_table, explained_series
from hts.jobs.forecast.summarising import Summary, Wanted, summarise_span
from hts.jobs.forecast.tables import reported, tabulate
from hts.jobs.forecast.what_ifs import by_scenario, scenario_spans, what_if_tables
from hts.jobs.inputs import Inputs, read_inputs
from hts.jobs.run import Run, demand_record
from hts.jobs.summaries import COLUMNS
from hts.models.history import History
from hts.options.forecasting import PlanningOptions
from hts.options.requests import ForecastRequest
from hts.reading.inputs.overrides import read_overrides
from hts.reading.inputs.scenarios import read_scenarios
from hts.screening.finding import PROBLEMS, problems_table, warnings_of

_MOST_FOR_HUBS = 20_000
"""With more forecasts than this, 23 more quantiles of each would slow a run that seldom wants them."""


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
    kept: list[Any]
    """What `keep` made of each step's (series, paths)."""
    kept_by_scenario: dict[str, list[Any]]


def run_forecast(demand: Demand, request: ForecastRequest, progress: Progress) -> Run:
    return compute_forecast(prepare_forecast(demand, request), progress).run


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


def compute_forecast(job: ForecastJob, progress: Progress, keep: Callable[[np.ndarray], Any] | None = None) -> Computed:
    """`keep` is for a job that builds on the forecast."""
    demand, request, inputs, plan, future = job.demand, job.request, job.inputs, job.plan, job.future
    context, wanted, overrides, stopwatch = (
        inputs.context,
        replace(job.wanted, keep=keep),
        job.wanted.overrides,
        Stopwatch(),
    )
    with stopwatch.timing("elapsed"), open_executor(request) as executor:
        with stopwatch.timing("prepare"):
            training = training_at(demand, context, plan, range(len(demand.dates)))
        history, plan = training.history, plan.with_models_for(training.history)
        with stopwatch.timing("prepare"):
            plan, tried = after_trial(executor, plan, history)
        require_room(executor, plan, history, _results_bytes(plan, history, wanted))
        # These pass through a copy of the history, so they are made before the results take up room.
        with stopwatch.timing("exhibits"):
            exhibits = {PROBLEMS: problems_table(training.findings, demand.hierarchy, demand.dates)}
            exhibits |= data_exhibits(demand, context, future)
            exhibits[TRAINING] = training_summary(demand.hierarchy.summing, demand.values, demand.freq.season)
        (_, on_plain_paths), *with_own_weather = scenario_runs(plan, training, wanted.scenarios)
        summarise = partial(summarise_span, replace(wanted, scenarios=on_plain_paths))
        methods = [plan.reconcilers[0].name]
        outcome = forecast_origin(executor, plan, training, methods, summarise, progress, wanted.explained)
        what_ifs = by_scenario(outcome.spans) | scenario_spans(executor, plan, with_own_weather, wanted, progress)
        with stopwatch.timing("tabulate"):
            tables = tabulate(outcome.spans, history, plan, wanted)
            tables["components.csv"] = components_table(outcome, history, plan, wanted.explained)
            tables |= what_if_tables(what_ifs, history, plan, wanted)
            tables |= exhibits

    stopwatch.add(outcome.seconds)
    notes, sources = (
        [*inputs.notes, *tried, *plan.unused_inputs(context), *outcome.notes, *job.notes],
        inputs.sources | job.sources,
    )
    notes = warnings_of(training.findings, demand.hierarchy, demand.freq) + notes
    if overrides is not None:
        notes += override_notes(overrides, demand.hierarchy, [rows for span in outcome.spans for rows in span.squeezed])
    record = demand_record("forecast", demand, request.settings() | plan.settings(), sources, notes, stopwatch)
    record |= {"ensemble": plan.ensemble_record(), "counts": history.counts, "look_ahead": context.looks_ahead}
    kept = {each.name: _kept(what_ifs[each.name]) for each in wanted.scenarios}
    return Computed(Run(record, tables | outcome.tables), history, _kept(outcome.spans), kept)


def _kept(spans: list[Summary]) -> list[Any]:
    return [each for span in spans for each in span.kept]


def _results_bytes(plan: Plan, history: History, wanted: Wanted) -> Needs:
    series, width = history.hierarchy.size, history.values.itemsize
    table = 3 * series * plan.horizon * len(COLUMNS) * 8.0
    needs = {"lower --horizon": table}
    if wanted.scenarios:
        needs["use fewer scenarios"] = len(wanted.scenarios) * table
    if wanted.planning.all_components:
        needs["leave out --all-components"] = 3 * table
    if wanted.planning.save_paths:
        saved = 2 * history.hierarchy.bottom.size * plan.horizon * plan.paths * width
        needs["lower --paths, or leave out --save-paths"] = saved
    return needs
