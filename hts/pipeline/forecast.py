"""One forecast, from the end of the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.data.demand import Demand, long_frame
from hts.data.overrides import Overrides
from hts.errors import InputError
from hts.models.history import History
from hts.options.commands import FORECAST
from hts.options.context import ContextOptions
from hts.options.declare import settings_of
from hts.options.forecasting import PlanningOptions, RunOptions
from hts.pipeline.context import Context
from hts.pipeline.execution import gather, open_executor
from hts.pipeline.exhibits import data_exhibits
from hts.pipeline.fitting import Member, remarks_of, submit_members
from hts.pipeline.memory import fitting_bytes, require_memory, streaming_bytes
from hts.pipeline.overriding import impose, override_notes
from hts.pipeline.paths import PathStream, failure_notes, split_horizon
from hts.pipeline.plan import Plan
from hts.pipeline.run import Progress, Run, Stopwatch, demand_record
from hts.pipeline.totals import RunningTotals, Window, windows_over
from hts.pipeline.training import training_at
from hts.reading.overrides import read_overrides
from hts.scoring.samples import QUANTILES, quantiles
from hts.structure import Hierarchy

COLUMNS = ("mean", *QUANTILES)


def run_forecast(demand: Demand, given: Mapping[str, Any], progress: Progress) -> Run:
    settings = settings_of(given, FORECAST)
    plan, planning, stopwatch = Plan.resolve(given, demand), PlanningOptions.pick(given), Stopwatch()
    if len(plan.reconcilers) > 1:
        raise InputError("A forecast takes one --reconcile method. Compare several with hts backtest.")
    if planning.per_unit is not None and planning.service_level is None:
        raise InputError("--per-unit needs --service-level, such as --service-level 0.9.")
    plan.require_history(demand, len(demand.dates), "Lower --horizon, or give more history.")

    with stopwatch.timing("elapsed"), open_executor(RunOptions.pick(given)) as executor:
        with stopwatch.timing("prepare"):
            context = Context.read(ContextOptions.pick(given), demand)
            training = training_at(demand, context, plan, range(len(demand.dates)))
        history = training.history
        overrides = None
        if planning.overrides is not None:
            overrides = read_overrides(planning.overrides, demand.hierarchy, history.future, demand.signed)
        plan = plan.with_models_for(history)
        _require_memory(plan, history, planning, 0 if settings["scheduler"] else executor.workers)

        shared = executor.share(history)
        members = submit_members(executor, plan, history, shared)
        remarks = gather(executor, [executor.submit(remarks_of, each) for each in members], "Fitting", progress)
        reported = ("week", "horizon") if demand.freq.name == "day" else ("horizon",)
        windows = windows_over(history.future, dict.fromkeys((*plan.totals, *reported)))
        request = _Request(plan.reconcilers[0].name, windows, planning, overrides)
        tasks = [
            executor.submit(_summarise_span, members, shared, steps, request)
            for steps in split_horizon(plan.horizon, executor.workers)
        ]
        del members
        spans: list[_Span] = gather(executor, tasks, "Simulating", progress)
        with stopwatch.timing("tabulate"):
            tables = _tabulate(spans, history, plan, request)
        with stopwatch.timing("exhibits"):
            tables |= data_exhibits(demand, context, history.future)

    for part in [*remarks, *spans]:
        stopwatch.add(part.seconds)
    notes = [
        *context.notes,
        *plan.unused_inputs(context),
        *training.notes,
        *(note for each in remarks for note in each.notes),
    ]
    notes += failure_notes([span.failed for span in spans], history)
    sources = context.sources | plan.sources
    if overrides is not None:
        notes, sources = notes + override_notes(overrides), sources | overrides.sources
    record = demand_record("forecast", demand, settings | plan.settings(), sources, notes, stopwatch)
    record |= {
        "ensemble": plan.ensemble_record(),
        "counts": history.counts,
        "look_ahead": context.looks_ahead,
    }
    return Run(record, tables | {name: table for each in remarks for name, table in each.tables.items()})


def describe(paths: np.ndarray, *extra: float) -> np.ndarray:
    """(series, paths) to (series, COLUMNS), then any `extra` quantiles. It sorts `paths` in place."""
    paths.sort(axis=1)
    probabilities = np.array([*QUANTILES.values(), *extra])
    return np.column_stack([paths.mean(axis=1, dtype=float), quantiles(paths, probabilities)])


def paths_table(hierarchy: Hierarchy, dates: pd.DatetimeIndex, draws: np.ndarray) -> pd.DataFrame:
    """(bottom, dates, paths) in the layout of `paths.parquet`, without a copy."""
    offsets = np.arange(0, draws.size + 1, draws.shape[-1])
    lists = pa.LargeListArray.from_arrays(offsets, draws.reshape(-1))
    return long_frame(hierarchy.bottom_keys, dates).assign(draws=pd.arrays.ArrowExtensionArray(lists))


@dataclass(frozen=True)
class _Request:
    method: str
    windows: list[Window]
    planning: PlanningOptions
    overrides: Overrides | None


@dataclass(eq=False)
class _Span:
    """What is kept of the paths over one span of steps."""

    running: RunningTotals
    failed: dict[str, set[int]]
    seconds: dict[str, float] = field(default_factory=dict)
    summaries: list[np.ndarray] = field(default_factory=list)
    totals: dict[Window, np.ndarray] = field(default_factory=dict)
    draws: list[np.ndarray] = field(default_factory=list)


def _summarise_span(members: list[Member], history: History, steps: range, request: _Request) -> _Span:
    hierarchy, planning = history.hierarchy, request.planning
    stream = PathStream(members, history, [request.method], steps)
    span = _Span(RunningTotals(request.windows), stream.failed)
    extra = [] if planning.service_level is None else [planning.service_level]
    for step, _, paths in stream:
        bottom = paths[hierarchy.bottom.rows]
        if request.overrides is not None:
            rng = np.random.default_rng((*history.key("overrides"), step)) if history.counts else None
            if impose(request.overrides, hierarchy, step, bottom, history.signed, rng):
                paths[:] = hierarchy.aggregate(bottom)
        with stream.stopwatch.timing("summarise"):
            for window, total in span.running.add(step, bottom):
                span.totals[window] = _describe_total(hierarchy, total)
            if planning.save_paths:
                span.draws.append(bottom.copy())
            span.summaries.append(describe(paths, *extra))
    span.seconds = stream.stopwatch.seconds
    return span


def _describe_total(hierarchy: Hierarchy, bottom: np.ndarray) -> np.ndarray:
    """A sum over many periods and many series can outgrow the whole numbers of float32."""
    exact = bottom.sum(axis=0).max() < 2 ** np.finfo(bottom.dtype).nmant
    return describe(hierarchy.aggregate(bottom if exact else bottom.astype(float)))


def _tabulate(spans: list[_Span], history: History, plan: Plan, request: _Request) -> dict[str, pd.DataFrame]:
    hierarchy, future, planning = history.hierarchy, history.future, request.planning
    columns = np.stack([summary.T for span in spans for summary in span.summaries], axis=-1)
    tables = {"forecasts.csv": long_frame(hierarchy.keys, future, **dict(zip(COLUMNS, columns, strict=False)))}
    if planning.service_level is not None:
        mean, covered, per_unit = columns[0], columns[-1], planning.per_unit or 1.0
        units = np.ceil(covered / per_unit - 1e-9) + 0.0
        tables["capacity.csv"] = long_frame(
            hierarchy.keys,
            future,
            mean=mean,
            demand_to_cover=covered,
            buffer=covered - mean,
            units=units,
            buffer_units=units - mean / per_unit,
        )
    if planning.save_paths:
        draws = np.stack([each for span in spans for each in span.draws], axis=1)
        tables["paths.parquet"] = paths_table(hierarchy, future, draws)

    running = RunningTotals(request.windows)
    totals = {window: summary for span in spans for window, summary in span.totals.items()}
    for span in spans:
        totals |= {window: _describe_total(hierarchy, total) for window, total in running.merge(span.running)}
    for period in dict.fromkeys(window.period for window in request.windows):
        windows = [window for window in request.windows if window.period == period]
        shape = (hierarchy.size, len(windows))
        table = long_frame(
            hierarchy.keys,
            future[[window.steps[0] for window in windows]],
            last_date=np.broadcast_to(future[[window.steps[-1] for window in windows]].to_numpy(), shape),
            periods=np.broadcast_to([len(window.steps) for window in windows], shape),
            **dict(zip(COLUMNS, np.stack([totals[window].T for window in windows], axis=-1), strict=True)),
        )
        if period in plan.totals:
            tables[f"totals_{period}.csv"] = table
        if period != "month":
            tables[f"report/totals_{period}.parquet"] = table
    return tables


def _require_memory(plan: Plan, history: History, planning: PlanningOptions, local_workers: int) -> None:
    (series, periods), width = history.values.shape, history.values.itemsize
    needs = {"lower --horizon": 3 * series * plan.horizon * len(COLUMNS) * 8.0}
    if local_workers:
        needs["use fewer --models, or less history (--since)"] = fitting_bytes(plan, series, periods, width)
        needs["lower --paths or --jobs"] = local_workers * streaming_bytes(plan, series, width)
    if planning.save_paths:
        saved = 2 * history.hierarchy.bottom.size * plan.horizon * plan.paths * width
        needs["lower --paths, or leave out --save-paths"] = saved
    require_memory(needs)
