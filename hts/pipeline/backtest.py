"""Forecasts from rolling origins, scored against what happened."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from hts.data.demand import Demand
from hts.errors import InputError
from hts.models.history import History
from hts.options.commands import BACKTEST
from hts.options.context import ContextOptions
from hts.options.declare import settings_of
from hts.options.forecasting import BacktestOptions, RunOptions
from hts.pipeline.checkpoints import Checkpoints, fingerprint
from hts.pipeline.clinic_tables import clinic_tables
from hts.pipeline.comparisons import choose_baseline, comparison_tables
from hts.pipeline.context import Context
from hts.pipeline.execution import Executor, LocalExecutor, open_executor
from hts.pipeline.exhibits import data_exhibits, fold_exhibits
from hts.pipeline.fold import MEASURES, Fold, methods_of, run_fold
from hts.pipeline.memory import fitting_bytes, require_memory, streaming_bytes
from hts.pipeline.plan import Plan
from hts.pipeline.run import Progress, Run, Stopwatch, demand_record
from hts.pipeline.score_tables import errors_table, score_tables, totals_scores
from hts.pipeline.training import training_at


def run_backtest(demand: Demand, given: Mapping[str, Any], progress: Progress, checkpoints: Path | None) -> Run:
    settings = settings_of(given, BACKTEST)
    plan, options, stopwatch = Plan.resolve(given, demand), BacktestOptions.pick(given), Stopwatch()
    windows = _training_windows(demand, plan, options)

    with stopwatch.timing("elapsed"), open_executor(RunOptions.pick(given)) as executor:
        context = Context.read(ContextOptions.pick(given), demand)
        # The last fold reaches furthest, so cutting it finds a short calendar before any work is done.
        last = training_at(demand, context, plan, windows[-1]).history
        # The first fold's history is known at every origin, so models chosen on it look nowhere ahead.
        plan = plan.with_models_for(training_at(demand, context, plan, windows[0]).history)
        _require_memory(plan, last, options, 0 if settings["scheduler"] else executor.workers)
        del last
        settings |= plan.settings() | {"step": options.step or plan.horizon}
        hierarchy, models, methods = demand.hierarchy, settings["models"], methods_of(plan)
        settings["baseline"] = choose_baseline(options.baseline, models, methods)

        store, done = None, {}
        if checkpoints is not None:
            store = Checkpoints(checkpoints, _job(demand, context, plan, settings))
            done = {index: fold for index in range(len(windows)) if (fold := store.load(index))}
        notes = [f"Resumed: {len(done)} of {len(windows)} folds were already finished."] if done else []
        progress("Folds", len(done), len(windows))
        remaining = {index: periods for index, periods in enumerate(windows) if index not in done}
        for index, fold in _run_folds(executor, demand, context, plan, remaining):
            done[index] = fold if index == len(windows) - 1 else replace(fold, tables={})
            if store:
                store.save(index, done[index])
            progress("Folds", len(done), len(windows))
        folds = [done[index] for index in range(len(windows))]

        with stopwatch.timing("tabulate"):
            dates = demand.dates.to_numpy()[np.add.outer(np.arange(-1, plan.horizon), [w.stop for w in windows])]
            tables = score_tables(hierarchy, folds, models, methods, options.score_from)
            scored = range(options.score_from - 1, plan.horizon)
            tables |= comparison_tables(
                hierarchy, folds, (models, methods), settings["baseline"], scored, settings["step"]
            )
            tables |= clinic_tables(hierarchy, tables["scores_by_series.csv"], folds)
            tables |= data_exhibits(demand, context, demand.dates[:0])
            tables |= fold_exhibits(demand, folds, dates)
            for period in plan.totals:
                if (table := totals_scores(hierarchy, folds, period, methods, options.score_from)) is None:
                    notes.append(f"No whole {period} lies within the scored horizons, so none is scored.")
                else:
                    tables[f"scores_{period}.csv"] = table
            if options.save_errors:
                tables["errors.parquet"] = errors_table(hierarchy, folds, models, methods, dates)

    for fold in folds:
        stopwatch.add(fold.seconds)
    notes = [*context.notes, *plan.unused_inputs(context), *_fold_notes(folds), *notes]
    record = demand_record("backtest", demand, settings, context.sources | plan.sources, notes, stopwatch)
    record |= {"ensemble": plan.ensemble_record(), "origins": np.datetime_as_string(dates[0], "D").tolist()}
    record["look_ahead"] = context.looks_ahead
    return Run(record, tables | folds[-1].tables)


def _training_windows(demand: Demand, plan: Plan, options: BacktestOptions) -> list[range]:
    if options.score_from > plan.horizon:
        raise InputError(f"--score-from {options.score_from} lies beyond the horizon of {plan.horizon}. Lower it.")
    step, last = options.step or plan.horizon, len(demand.dates) - plan.horizon
    first = last - step * (options.folds - 1)
    plan.require_history(
        demand,
        first,
        f"The data hold {demand.freq.count(len(demand.dates))}, and {options.folds} folds {step} apart test on "
        f"the last {len(demand.dates) - first:,}. Lower --folds, --step or --horizon.",
    )
    if options.window is not None:
        plan.require_history(demand, options.window, "Raise --window.")
        if options.window > first:
            raise InputError(
                f"--window {options.window} is longer than the {demand.freq.count(first)} before the first "
                "origin. Lower --window or --folds."
            )
    return [range(stop - (options.window or stop), stop) for stop in range(first, last + 1, step)]


def _run_folds(
    executor: Executor, demand: Demand, context: Context, plan: Plan, windows: dict[int, range]
) -> Iterator[tuple[int, Fold]]:
    """With folds enough for every worker each runs whole on one; otherwise each is spread over all."""
    if len(windows) < executor.workers or executor.workers == 1:
        for index, periods in windows.items():
            yield index, run_fold(executor, demand, context, plan, periods)
        return
    shared, holds_gil = executor.share((demand, context, plan)), any(model.holds_gil for model in plan.models)
    tasks = [executor.submit(_whole_fold, shared, *each, holds_gil=holds_gil) for each in windows.items()]
    for task in executor.completed(tasks):
        yield task.result()


def _whole_fold(job: tuple[Demand, Context, Plan], index: int, periods: range) -> tuple[int, Fold]:
    return index, run_fold(LocalExecutor(1), *job, periods)


def _job(demand: Demand, context: Context, plan: Plan, settings: dict[str, Any]) -> str:
    deciding = {name: value for name, value in settings.items() if name not in ("jobs", "scheduler")}
    # A user's own model is known by its settings too, not by its name alone.
    plug_ins = [cloudpickle.dumps(each) for each in [*plan.models, *plan.reconcilers]]
    return fingerprint(demand, repr(deciding), repr(context.sources), plug_ins, version("hts-ems"))


def _fold_notes(folds: list[Fold]) -> list[str]:
    times = Counter(note for fold in folds for note in fold.notes)
    return [note if n == len(folds) else f"In {n} of {len(folds)} folds: {note}" for note, n in times.items()]


def _require_memory(plan: Plan, history: History, options: BacktestOptions, local_workers: int) -> None:
    (series, periods), width = history.values.shape, history.values.itemsize
    variants = (len(plan.models) + 1) * (len(plan.reconcilers) + 1)
    forecasts = series * plan.horizon * options.folds
    needs = {
        "lower --folds, or compare fewer models and methods": forecasts * (variants * len(MEASURES) * width + 200.0)
    }
    if local_workers:
        at_once = local_workers if options.folds >= local_workers else 1
        needs["lower --jobs, or use fewer --models or a --window"] = at_once * fitting_bytes(
            plan, series, periods, width
        )
        needs["lower --paths or --jobs"] = local_workers * streaming_bytes(plan, series, width)
    if options.save_errors:
        needs["leave out --save-errors"] = forecasts * variants * 100
    require_memory(needs)
