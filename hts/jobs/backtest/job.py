"""Forecasts from rolling origins, scored against what happened."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.data.frequency import on_the_clock
from hts.data.lengths import keeps_to_the_clock, periods_in
from hts.engine.cleaning import clean_whole
from hts.engine.footprint import Extent
from hts.engine.parts.partition import Partition
from hts.engine.plan import Plan, horizon_span
from hts.engine.training import training_at
from hts.errors import InputError, is_warning
from hts.execution.checkpoints import Checkpoints, Fold
from hts.execution.executor import Executor
from hts.execution.local import VALUES_FOR_PROCESSES, LocalExecutor
from hts.execution.memory import Needs
from hts.execution.opening import open_executor
from hts.execution.progress import Progress, Stopwatch
from hts.jobs.backtest.capacity_replay import CapacityReplay
from hts.jobs.backtest.crew_replay import CrewReplay
from hts.jobs.backtest.fold import mixed_in, run_fold
from hts.jobs.backtest.in_parts import findings_in_parts
from hts.jobs.backtest.measuring import MEASURES
from hts.jobs.backtest.problems import backtest_findings
from hts.jobs.backtest.references import choose_references, read_own_forecasts
from hts.jobs.backtest.replays import Replay
from hts.jobs.backtest.tables import tabulate
from hts.jobs.exhibits import data_exhibits
from hts.jobs.inputs import read_inputs
from hts.jobs.parts.dividing import Sizing
from hts.jobs.parts.origin import Division
from hts.jobs.resuming import fingerprint
from hts.jobs.run import Run, demand_record
from hts.options.forecasting import BacktestOptions
from hts.options.requests import BacktestRequest
from hts.screening.finding import FINDINGS, PROBLEMS, problems_table, warnings_of

_NO_VARIOGRAM = "The variogram score pairs series across parts, so it is given only for levels that cross them all."


@dataclass(frozen=True, eq=False)
class _Job:
    """What every fold shares."""

    demand: Demand
    context: Context
    plan: Plan
    replays: list[Replay]
    references: list[Plan]
    partition: Partition | None

    def fold(self, executor: Executor, periods: range) -> Fold:
        return run_fold(
            executor, self.demand, self.context, self.plan, periods, self.replays, self.references, self.partition
        )


def run_backtest(demand: Demand, request: BacktestRequest, progress: Progress, checkpoints: Path | None) -> Run:
    inputs, stopwatch = read_inputs(request, demand), Stopwatch()
    context, plan = inputs.context, Plan.resolve(request, demand, inputs.covariance, inputs.shifts)
    windows = _training_windows(demand, plan, request)
    own = read_own_forecasts(request.baseline, demand, [range(each.stop, each.stop + plan.horizon) for each in windows])
    if own:
        inputs = replace(inputs, sources=inputs.sources | own.sources)
    crews = CrewReplay.of(request, plan.shifts, demand, windows, context.calendar)
    replays: list[Replay] = [each for each in (crews, CapacityReplay.of(request)) if each]
    if crews:
        inputs = replace(inputs, sources=inputs.sources | crews.staffing.sources)

    with stopwatch.timing("elapsed"), open_executor(request) as executor:
        plan, extent = plan.with_models_for(demand), Extent.of(demand, plan, len(windows[-1]))
        variants, results = 1 + len(plan.reconcilers), partial(_results_bytes, plan, request)
        partition, split = Sizing(executor, demand, plan, extent, results, variants, request.folds).partition(
            request.split_by
        )
        division = partition and Division(executor, partition, demand, context)
        # The last fold reaches furthest, so cutting one series of it finds a short calendar before any work is done.
        first = np.arange(1)
        alone = demand.of_series(first, demand.hierarchy.over(first)[0])
        training_at(alone, context.of_series(first), plan, windows[-1], screened=False)
        references = choose_references(request.baseline, own, plan, demand, len(windows[0]))
        request = replace(
            request,
            split_by=partition.key if partition else request.split_by,
            baseline=references.baseline,
            step=periods_in(request.step or plan.horizon, demand.freq, "--step"),
        )
        fitted = replace(plan, models=[*plan.models, *(each.models[0] for each in references.plans)])
        store = (
            None
            if checkpoints is None
            else Checkpoints(checkpoints, fingerprint(demand, request, inputs.sources, fitted, windows))
        )
        job = _Job(demand, context, plan, replays, references.plans, partition)
        folds, resumed = _finish_folds(executor, job, windows, store, progress)
        with stopwatch.timing("tabulate"):
            periods = np.add.outer(np.arange(-1, plan.horizon), [window.stop for window in windows])
            tables, unscored = tabulate(demand, plan, request, references, folds, periods)
            for replay in replays:
                tables |= replay.tables(demand, folds, [window.stop for window in windows], request.score_from)
            in_all = findings_in_parts(division) if division else clean_whole(demand, context).findings
            findings = backtest_findings(folds, in_all, demand.dates[windows[0].stop])
            tables[PROBLEMS] = problems_table(findings, demand.hierarchy, demand.dates)
            tables |= data_exhibits(demand, context, demand.dates[:0])

    for fold in folds:
        stopwatch.add(fold.seconds)
    notes = [
        *split,
        *inputs.notes,
        *plan.unused_inputs(context),
        *_fold_notes(folds),
        *resumed,
        *unscored,
        *references.notes,
    ]
    notes = warnings_of(findings, demand.hierarchy, demand.freq) + notes
    notes += [_NO_VARIOGRAM] * bool(partition)
    notes += crews.staffing.notes if crews else []
    record = demand_record("backtest", demand, request.settings() | plan.settings(), inputs.sources, notes, stopwatch)
    record |= {"ensemble": plan.ensemble_record(), "origins": list(map(demand.freq.write, demand.dates[periods[0]]))}
    record["settings"]["models"] += mixed_in(folds)
    record["look_ahead"] = context.looks_ahead
    if partition:
        record["parts"] = partition.count
    if crews:
        record["crews"] = crews.staffing.record()
    return Run(record, tables | {name: table for name, table in folds[-1].tables.items() if name != FINDINGS})


def _finish_folds(
    executor: Executor, job: _Job, windows: list[range], store: Checkpoints | None, progress: Progress
) -> tuple[list[Fold], list[str]]:
    """Every fold, taken from the `store` where it can be, and a note if any was."""
    done = {index: fold for index in range(len(windows)) if store and (fold := store.load(index))}
    notes = [f"Resumed: {len(done)} of {len(windows)} folds were already finished."] if done else []
    progress("Folds", len(done), len(windows))
    remaining = {index: periods for index, periods in enumerate(windows) if index not in done}
    for index, fold in _run_folds(executor, job, remaining):
        done[index] = fold if index == len(windows) - 1 else replace(fold, tables={FINDINGS: fold.tables[FINDINGS]})
        if store:
            store.save(index, done[index])
        progress("Folds", len(done), len(windows))
    return [done[index] for index in range(len(windows))], notes + ([store.trouble] if store and store.trouble else [])


def _training_windows(demand: Demand, plan: Plan, options: BacktestRequest) -> list[range]:
    if options.score_from > plan.horizon:
        raise InputError(f"--score-from {options.score_from} lies beyond the horizon of {plan.horizon}. Lower it.")
    span = options.step or horizon_span(options, demand.freq)
    step, last = periods_in(span, demand.freq, "--step"), len(demand.dates) - plan.horizon
    first = last - step * (options.folds - 1)
    plan.require_history(
        demand,
        first,
        f"The data hold {demand.freq.count(len(demand.dates))}, and {options.folds} folds {step} apart test on "
        f"the last {len(demand.dates) - first:,}. Lower --folds, --step or --horizon.",
    )
    window = periods_in(options.window or 0, demand.freq, "--window")
    if window:
        plan.require_history(demand, window, "Raise --window.")
        if window > first:
            raise InputError(
                f"--window {options.window} is longer than the {demand.freq.count(first)} before the first "
                "origin. Lower --window or --folds."
            )
    stops = list(range(first, last + 1, step))
    if keeps_to_the_clock(span, demand.dates):
        stops = _at_one_time_of_day(demand, stops)
    return [range(max(stop - (window or stop), 0), stop) for stop in stops]


def _at_one_time_of_day(demand: Demand, stops: list[int]) -> list[int]:
    """Origins moved to where they would be if the clocks never changed, as far as the last fold's room allows."""
    clock = on_the_clock(demand.dates)
    back = pd.to_timedelta((len(clock) - 1 - np.array(stops)) * (demand.freq.hours or 24), unit="h")
    return np.minimum(clock.searchsorted(clock[-1] - back), stops[-1]).tolist()


def _run_folds(executor: Executor, job: _Job, windows: dict[int, range]) -> Iterator[tuple[int, Fold]]:
    """With folds enough for every worker each runs whole on one; otherwise, or in parts, each is spread over all."""
    if len(windows) < executor.workers or executor.workers == 1 or job.partition:
        for index, periods in windows.items():
            yield index, job.fold(executor, periods)
        return
    long = job.demand.hierarchy.size * sum(map(len, windows.values())) > VALUES_FOR_PROCESSES
    shared, holds_gil = executor.share(job), long or any(model.holds_gil for model in job.plan.models)
    # Long and short take turns, so that a process that starts late catches up on the short ones.
    order = dict.fromkeys(index for pair in zip(reversed(windows), windows, strict=True) for index in pair)
    tasks = [executor.submit(_whole_fold, shared, index, windows[index], holds_gil=holds_gil) for index in order]
    yield from (numbered for _, numbered in executor.results(tasks))


def _whole_fold(job: _Job, index: int, periods: range) -> tuple[int, Fold]:
    return index, job.fold(LocalExecutor(1), periods)


def _fold_notes(folds: list[Fold]) -> list[str]:
    times = Counter(note for fold in folds for note in fold.notes)
    return [
        note if n == len(folds) or is_warning(note) else f"In {n} of {len(folds)} folds: {note}"
        for note, n in times.items()
    ]


def _results_bytes(plan: Plan, options: BacktestOptions, extent: Extent) -> Needs:
    series, width = extent.series, extent.width
    variants = (len(plan.models) + 1) * (len(plan.reconcilers) + 1) + 1
    forecasts = series * plan.horizon * options.folds
    needs = {
        "lower --folds, or compare fewer models and methods": forecasts * (variants * len(MEASURES) * width + 200.0)
    }
    if options.save_errors:
        needs["leave out --save-errors"] = forecasts * variants * 100
    return needs
