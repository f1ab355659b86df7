"""The members of a plan's ensemble. Their stages are chosen here, once.

    start           stages                             for
    bottom_draws    repairing, alike_by_every_method   a coherent model that no method would move
    base_draws      Reconciling, repairing             any other model
    base_draws      AcrossTime, repairing              --temporal

`Anchoring` wraps `Reconciling` for a model that a trial mixed in by the total alone.
`Splitting` follows those of a model that forecasts days in a run by the hour.
`Sharing` comes last in a part of a job.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from hts.engine.fitting import Fitted, submit_fits
from hts.engine.member import FitReport, Member
from hts.engine.plan import Plan
from hts.engine.stages.across_time import AcrossTime, SumsForecast, centred, past_cycles, replay
from hts.engine.stages.anchoring import Anchoring
from hts.engine.stages.reconciling import Reconciling, alike_by_every_method
from hts.engine.stages.repairing import repairing
from hts.engine.stages.sharing import Given, Sharing
from hts.engine.stages.simulating import base_draws, bottom_draws
from hts.engine.stages.splitting import Splitting
from hts.engine.stages.stream import Stage
from hts.engine.summing import summed_history
from hts.execution.executor import Executor
from hts.execution.progress import Stopwatch
from hts.models.history import History
from hts.models.within_day.model import WithinDay, fit_within_day
from hts.reconciliation.base import Reconciler
from hts.reconciliation.cycle import Cycle


def submit_members(executor: Executor, plan: Plan, history: History, shared: Any, given: Given | None) -> list[Any]:
    """A future `Member` for each model. `shared` is `history` as the executor shares it."""
    if plan.cycle:
        members = _submit_across_time(executor, plan, plan.cycle, history, shared)
    else:
        members = _submit_plain(executor, plan, history, shared)
    if given is None:
        return members
    stages = (Sharing(given, columns) for columns in plan.path_columns)
    return [executor.submit(_ending_with, *each) for each in zip(members, stages, strict=True)]


def _ending_with(member: Member, stage: Stage) -> Member:
    return replace(member, stages=[*member.stages, stage])


def _submit_plain(executor: Executor, plan: Plan, history: History, shared: Any) -> list[Any]:
    split = history.by_day is not None and not all(model.within_day for model in plan.models)
    within_day = executor.submit(fit_within_day, shared) if split else None
    fits = submit_fits(executor, plan, history, shared)
    return [executor.submit(_member, fitted, plan, within_day, history.freq.noun) for fitted in fits]


def _member(fitted: Fitted, plan: Plan, within_day: WithinDay | None = None, period: str = "") -> Member:
    (simulation, maps, report), methods = fitted, [each.name for each in plan.reconcilers]
    unmoved_by = frozenset({"base", *methods} - maps.keys() if simulation.is_coherent else ())
    if simulation.is_coherent and not maps:
        member = Member(simulation, bottom_draws, [repairing, alike_by_every_method], unmoved_by, report)
    else:
        reconciling = Anchoring(Reconciling(maps)) if simulation.name == plan.anchored else Reconciling(maps)
        member = Member(simulation, base_draws, [reconciling, repairing], unmoved_by, report)
    if within_day is None or not simulation.by_day:
        return member
    note = f"{simulation.name}: forecasts days, which are then split into {period}s by their pooled shares."
    report = replace(report, notes=[note, *within_day.notes, *report.notes])
    return replace(member, stages=[*member.stages, Splitting(within_day)], report=report)


def _submit_across_time(executor: Executor, plan: Plan, cycle: Cycle, history: History, shared: Any) -> list[Any]:
    alone, cycles, by_order = replace(plan, reconcilers=[]), past_cycles(history, cycle), []
    singles = submit_fits(executor, alone, history, shared)
    for order in cycle.orders[:-1]:
        summed = summed_history(history, order)
        sums = executor.share(summed)
        fits = submit_fits(executor, alone, summed, sums)
        by_order.append([executor.submit(_sums_forecast, each, sums, cycle.length // order, cycles) for each in fits])
    return [
        executor.submit(_member_across_time, fitted, sums, shared, cycle, plan.reconcilers)
        for fitted, *sums in zip(singles, *by_order, strict=True)
    ]


def _sums_forecast(fitted: Fitted, history: History, blocks: int, cycles: int) -> tuple[SumsForecast, FitReport]:
    stopwatch = Stopwatch(fitted.report.seconds)
    with stopwatch.timing("simulate"):
        paths = fitted.simulation.base_paths(range(history.horizon), history.values.dtype)
        forecast = SumsForecast.of(paths, replay(fitted.simulation, history, blocks, cycles))
    notes = [f"For each {history.freq.noun}, {note}" for note in fitted.report.notes]
    return forecast, FitReport(notes, {}, stopwatch.seconds)


def _member_across_time(
    fitted: Fitted,
    sums: list[tuple[SumsForecast, FitReport]],
    history: History,
    cycle: Cycle,
    methods: list[Reconciler],
) -> Member:
    stopwatch, notes = Stopwatch(fitted.report.seconds), list(fitted.report.notes)
    with stopwatch.timing("simulate"):
        singles, by_order = replay(fitted.simulation, history, cycle.length, past_cycles(history, cycle)), {}
    for order, (forecast, report) in zip(cycle.orders[:-1], sums, strict=True):
        by_order[order] = forecast.checked(singles, order, 1.0 if history.counts else 1e-6 * abs(history.values).max())
        stopwatch.add(report.seconds)
        notes += report.notes
        if len(wild := np.flatnonzero(np.isnan(by_order[order].mean).any(axis=(1, 2)))):
            notes.append(
                f"{fitted.simulation.name}: some forecasts of {history.freq.count(order)} lay far outside the single "
                f"periods' range, and went unused, for {len(wild):,} series ({history.hierarchy.describe_some(wild)})."
            )
    report = FitReport(notes, fitted.report.tables, stopwatch.seconds)
    stage = AcrossTime(cycle, methods, centred(singles), by_order)
    return Member(fitted.simulation, base_draws, [stage, repairing], frozenset(), report)
