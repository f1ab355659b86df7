"""Forecast from one origin: fit the models, and stream their paths past whatever keeps figures of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
import pandas as pd

from hts.engine.explaining import Amounts, stated_components
from hts.engine.fitting import Member, Remarks, submit_members
from hts.engine.paths import PathStream, account_notes, failure_notes, silent_series
from hts.engine.plan import Plan
from hts.engine.spans import even_spans, short_spans
from hts.engine.summing import cycle_notes
from hts.engine.training import Training
from hts.execution.executor import Executor, gather
from hts.execution.progress import Progress, Stopwatch, no_progress
from hts.models.history import History
from hts.reconciliation.sampling import Account

Kept = TypeVar("Kept")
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
    whole, stopwatch = training.history, Stopwatch()
    history, silent = executor.share(_latest(whole) if plan.is_spread(whole) else whole), silent_series(whole)
    notes = [*training.notes, *(cycle_notes(whole, plan.cycle) if plan.cycle else ())]
    progress("Fitting", 0, len(plan.models))
    members = submit_members(executor, plan, whole, history)
    fitted = gather(executor, [executor.submit(_remarks_of, each) for each in members], "Fitting", progress)
    remarks, coherent = zip(*fitted, strict=True)
    if executor.is_cluster and all(coherent):
        split = short_spans(whole, executor.workers)
    else:
        split = even_spans(plan.horizon, executor.workers, plan.cycle.length if plan.cycle else 1)
    # A late span takes longest, since it must first catch up.
    tasks = [executor.submit(_stream_span, members, history, silent, methods, steps, keep) for steps in split[::-1]]
    tasks.reverse()
    asked = [] if explained is None else members
    stated = [executor.submit(stated_components, each, history, explained) for each in asked]
    del members, asked
    spans, failed, accounts, seconds = zip(*gather(executor, tasks, "Simulating", progress), strict=True)
    for part in [*(each.seconds for each in remarks), *seconds]:
        stopwatch.add(part)
    notes += dict.fromkeys(note for each in remarks for note in each.notes)
    notes += failure_notes(failed, whole) + account_notes(accounts, whole)
    tables = {name: table for each in remarks for name, table in each.tables.items()}
    components = {model.name: each.result() for model, each in zip(plan.models, stated, strict=False)}
    return Outcome(list(spans), notes, tables, stopwatch.seconds, components)


def _latest(history: History) -> History:
    """All that paths need of it: a few periods to fall back on."""
    kept = slice(max(history.periods - _LATEST, 0), None)
    cut = {name: getattr(history, name)[:, kept].copy() for name in ("values", "observed")}
    return replace(
        history, **cut, dates=history.dates[kept], calendar=history.calendar.iloc[kept], covariates=None, weather=None
    )


def _remarks_of(member: Member) -> tuple[Remarks, bool]:
    """Also whether it is coherent by itself."""
    return member.remarks, member.is_unmoved_by("base")


def _stream_span(
    members: list[Member],
    history: History,
    silent: np.ndarray,
    methods: Sequence[str],
    steps: range,
    keep: Callable[[PathStream], Kept],
) -> tuple[Kept, dict[str, set[int]], dict[tuple[str, str], list[Account]], dict[str, float]]:
    stream = PathStream(members, history, silent, methods, steps)
    return keep(stream), stream.failed, stream.accounts, stream.stopwatch.seconds
