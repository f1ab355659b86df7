"""Forecast from one origin: fit the models, and stream their paths past whatever keeps figures of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import pandas as pd

from hts.engine.fitting import Member, Remarks, submit_members
from hts.engine.paths import PathStream, failure_notes, split_horizon
from hts.engine.plan import Plan
from hts.engine.training import Training
from hts.execution.executor import Executor, gather
from hts.execution.progress import Progress, Stopwatch, no_progress
from hts.models.history import History

Kept = TypeVar("Kept")


@dataclass(frozen=True, eq=False)
class Outcome(Generic[Kept]):
    spans: list[Kept]
    """What was kept of each span of the horizon, in order."""
    notes: list[str]
    tables: dict[str, pd.DataFrame]
    """The models' own, by file name."""
    seconds: dict[str, float]


def forecast_origin(
    executor: Executor,
    plan: Plan,
    training: Training,
    methods: Sequence[str],
    keep: Callable[[PathStream], Kept],
    progress: Progress = no_progress,
) -> Outcome[Kept]:
    """`keep` runs on the workers, once for each span of the horizon, so paths never travel."""
    history, stopwatch = executor.share(training.history), Stopwatch()
    members = submit_members(executor, plan, training.history, history)
    remarks = gather(executor, [executor.submit(_remarks_of, each) for each in members], "Fitting", progress)
    tasks = [
        executor.submit(_stream_span, members, history, methods, steps, keep)
        for steps in split_horizon(plan.horizon, executor.workers)
    ]
    del members
    spans, failed, seconds = zip(*gather(executor, tasks, "Simulating", progress), strict=True)
    for part in [*(each.seconds for each in remarks), *seconds]:
        stopwatch.add(part)
    notes = [*training.notes, *(note for each in remarks for note in each.notes)]
    notes += failure_notes(failed, training.history)
    tables = {name: table for each in remarks for name, table in each.tables.items()}
    return Outcome(list(spans), notes, tables, stopwatch.seconds)


def _remarks_of(member: Member) -> Remarks:
    return member.remarks


def _stream_span(
    members: list[Member], history: History, methods: Sequence[str], steps: range, keep: Callable[[PathStream], Kept]
) -> tuple[Kept, dict[str, set[int]], dict[str, float]]:
    stream = PathStream(members, history, methods, steps)
    return keep(stream), stream.failed, stream.stopwatch.seconds
