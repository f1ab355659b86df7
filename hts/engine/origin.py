"""Forecast from one origin: fit the models, and stream their paths past whatever keeps figures of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic

import numpy as np
import pandas as pd

from hts.engine.ensemble import submit_members
from hts.engine.explaining import Amounts, stated_components
from hts.engine.member import FitReport, Member
from hts.engine.paths import Kept, PathStream, Streamed, account_notes, failure_notes
from hts.engine.plan import Plan
from hts.engine.spans import even_spans, short_spans
from hts.engine.stages.stream import silent_series
from hts.engine.summing import cycle_notes
from hts.engine.training import Training
from hts.execution.executor import Executor, gather
from hts.execution.progress import Progress, Stopwatch, no_progress
from hts.models.history import History

_LATEST = 28


@dataclass(frozen=True, eq=False)
class Outcome(Generic[Kept]):
    spans: list[Kept]
    """What was kept of each span of the horizon, in order."""
    notes: list[str]
    tables: dict[str, pd.DataFrame]
    """The models' own, by file name."""
    seconds: dict[str, float]
    components: dict[str, Amounts]
    """What each model says of the series that were to be explained."""


def forecast_origin(
    executor: Executor,
    plan: Plan,
    training: Training,
    methods: Sequence[str],
    keep: Callable[[PathStream], Kept],
    progress: Progress = no_progress,
    explained: np.ndarray | None = None,
) -> Outcome[Kept]:
    """`keep` runs on the workers, once for each span of the horizon, so paths never travel."""
    whole = training.history
    history, silent = (
        executor.share(_latest(whole) if plan.is_spread(bool(whole.hours)) else whole),
        silent_series(whole),
    )
    progress("Fitting", 0, len(plan.models))
    members = submit_members(executor, plan, whole, history, training.given)
    fitted = gather(executor, [executor.submit(_report_of, each) for each in members], "Fitting", progress)
    reports, coherent = zip(*fitted, strict=True)
    if executor.is_cluster and all(coherent):
        split = short_spans(whole, executor.workers)
    else:
        split = even_spans(plan.horizon, executor.workers, plan.cycle.length if plan.cycle else 1)
    # After each worker's first span come the latest, which take longest, since they must catch up.
    order = split[: (workers := executor.workers)] + split[workers:][::-1]
    started = {steps: executor.submit(_stream_span, members, history, silent, methods, steps, keep) for steps in order}
    tasks = [started[steps] for steps in split]
    asked = [] if explained is None else members
    stated = [executor.submit(stated_components, each, history, explained) for each in asked]
    del members, asked
    streamed = gather(executor, tasks, "Simulating", progress)
    return _outcome(plan, training, reports, streamed, [each.result() for each in stated])


def _outcome(
    plan: Plan, training: Training, reports: Sequence[FitReport], streamed: list[Streamed[Kept]], stated: list[Amounts]
) -> Outcome[Kept]:
    kept, failed, accounts, seconds = zip(*streamed, strict=True)
    history, stopwatch = training.history, Stopwatch(*(each.seconds for each in reports), *seconds)
    notes = [*training.notes, *(cycle_notes(history, plan.cycle) if plan.cycle else ())]
    notes += dict.fromkeys(note for each in reports for note in each.notes)
    notes += failure_notes(failed, history) + account_notes(accounts, history)
    tables = {name: table for each in reports for name, table in each.tables.items()}
    components = {model.name: each for model, each in zip(plan.models, stated, strict=False)}
    return Outcome(list(kept), notes, tables, stopwatch.seconds, components)


def _latest(history: History) -> History:
    """All that paths need of it: a few periods to fall back on."""
    kept = slice(max(history.periods - _LATEST, 0), None)
    cut = {name: getattr(history, name)[:, kept].copy() for name in ("values", "observed")}
    return replace(
        history, **cut, dates=history.dates[kept], calendar=history.calendar.iloc[kept], covariates=None, weather=None
    )


def _report_of(member: Member) -> tuple[FitReport, bool]:
    """Also whether it is coherent by itself."""
    return member.report, "base" in member.unmoved_by


def _stream_span(
    members: list[Member],
    history: History,
    silent: np.ndarray,
    methods: Sequence[str],
    steps: range,
    keep: Callable[[PathStream], Kept],
) -> Streamed[Kept]:
    stream = PathStream(members, history, silent, methods, steps)
    return Streamed(keep(stream), stream.failed, stream.accounts, stream.stopwatch.seconds)
