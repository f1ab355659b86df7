"""Fit each model block by block, and its reconcilers to its residuals."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hts.data.days import Clock
from hts.engine.across_time import AcrossTime, SumsForecast, centred, past_cycles, replay
from hts.engine.plan import Plan
from hts.engine.summing import summed_history
from hts.errors import InputError
from hts.execution.executor import Executor
from hts.execution.progress import Stopwatch
from hts.execution.spreading import spread_over
from hts.models.base import Coherent, Components, Fit, Model, Shocks, Simulator
from hts.models.bootstrap import Bootstrap, draw_days, draw_whole_days
from hts.models.history import History
from hts.models.spreading import SpreadModel
from hts.models.within_day.model import WithinDay, fit_within_day
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.cycle import Cycle


@dataclass(frozen=True, eq=False)
class Remarks:
    """What a fitted model has to say, which is small enough to bring back from a worker."""

    notes: list[str]
    tables: dict[str, pd.DataFrame]
    seconds: dict[str, float]


@dataclass(frozen=True, eq=False)
class Member:
    """One fitted model of the ensemble."""

    name: str
    simulators: list[Simulator]
    source: np.ndarray
    """(series,) the row of the simulators' stacked output that serves each series."""
    days: np.ndarray
    key: tuple[int, ...]
    maps: dict[str, BottomMap]
    """By method, but for those that would leave its paths as they are."""
    remarks: Remarks
    components: list[tuple[int, Components | None]]
    """Each block's size, and what explains it."""
    within_day: WithinDay | None = None
    """What splits its days, if it forecasts those in a run by the hour."""
    across_time: AcrossTime | None = None
    """What takes the place of `maps`, if it was fitted to sums over time too."""

    def is_unmoved_by(self, method: str) -> bool:
        """Whether its `bottom_paths` serve for that method, or for `base`."""
        return isinstance(self.simulators[0], Coherent) and self.across_time is None and method not in self.maps

    def bottom_paths(self, steps: range) -> Iterator[np.ndarray]:
        """(bottom, paths) for each step, if it is coherent."""
        (simulator,) = self.simulators
        assert isinstance(simulator, Coherent)
        return simulator.bottom(Shocks(self.days, steps, self.key))

    def base_paths(self, steps: range, dtype: np.dtype) -> Iterator[np.ndarray]:
        """(series, paths) for each step, in one array that is used again."""
        shocks = Shocks(self.days, steps, self.key)
        streams = [iter(simulate(shocks)) for simulate in self.simulators]
        firsts = np.unique(self.source, return_index=True)[1]
        twins = np.flatnonzero(firsts[self.source] != np.arange(len(self.source)))
        places = np.split(firsts, np.cumsum([series for series, _ in self.components])[:-1])
        paths = np.empty((len(self.source), shocks.paths), dtype)
        for step in steps:
            for stream, rows in zip(streams, places, strict=True):
                if (part := np.asarray(next(stream, ()))).shape != (len(rows), shocks.paths):
                    raise InputError(
                        f"The model {self.name} gave paths of shape {part.shape} at step {step}, not "
                        f"{(len(rows), shocks.paths)}. Its simulator must yield (series, paths) for each step."
                    )
                paths[rows] = part
            paths[twins] = paths[firsts[self.source[twins]]]
            yield paths

    def replay(self, history: History, blocks: int, cycles: int) -> np.ndarray:
        def paths_from(days: np.ndarray) -> Iterator[np.ndarray]:
            return replace(self, days=days).base_paths(range(history.horizon), history.values.dtype)

        return replay(paths_from, history, blocks, cycles)


def submit_members(executor: Executor, plan: Plan, history: History, shared: Any) -> list[Any]:
    """A future `Member` for each model. `shared` is `history` as the executor shares it."""
    if plan.cycle is None:
        return _submit_plain(executor, plan, history, shared)
    cycle, alone = plan.cycle, replace(plan, reconcilers=[])
    members, cycles = _submit_plain(executor, alone, history, shared), past_cycles(history, cycle)
    by_order = []
    for order in cycle.orders[:-1]:
        summed = summed_history(history, order)
        sums = executor.share(summed)
        fitted = _submit_plain(executor, alone, summed, sums)
        by_order.append([executor.submit(_sums_forecast, each, sums, cycle.length // order, cycles) for each in fitted])
    return [
        executor.submit(_with_sums, member, sums, shared, cycle, plan.reconcilers)
        for member, *sums in zip(members, *by_order, strict=True)
    ]


def lone_member(executor: Executor, plan: Plan, history: History) -> Member:
    """Of a plan that `is_divisible`. It stays with the caller."""
    (model,), (paths,) = plan.models, plan.path_counts
    assert isinstance(model, SpreadModel)
    fit = _fit_spread(executor, model, history)
    return _assemble(model.name, [fit], history.rows, history, False, plan.reconcilers, paths, _luck(plan, model))


def _luck(plan: Plan, model: Model) -> str:
    """The name that a model's randomness is keyed by."""
    return "ensemble" if plan.paired else model.name


def _submit_plain(executor: Executor, plan: Plan, history: History, shared: Any) -> list[Any]:
    split = [history.by_day is not None and not model.within_day for model in plan.models]
    twins = {by_day: np.arange(len(history.rows)) for by_day in split}
    in_blocks = {by_day for model, by_day in zip(plan.models, split, strict=True) if model.block_size}
    twins |= {by_day: first_twin(_seen_by(history, by_day)) for by_day in in_blocks}
    within_day = executor.submit(fit_within_day, shared) if any(split) else None
    members = []
    for model, paths, by_day in zip(plan.models, plan.path_counts, split, strict=True):
        blocks, source = blocks_for(model, twins[by_day])
        rest = by_day, plan.reconcilers, paths, _luck(plan, model)
        if isinstance(model, SpreadModel):
            fit = _fit_spread(executor, model, _seen_by(history, by_day))
            member = executor.share(_assemble(model.name, [fit], source, history, *rest))
        else:
            isolated = model.holds_gil and len(blocks) > 1
            fits = [executor.submit(_fit_block, model, shared, by_day, rows, holds_gil=isolated) for rows in blocks]
            member = executor.submit(_assemble, model.name, fits, source, shared, *rest)
        members.append(executor.submit(_with_splitting, member, within_day, history.freq.noun) if by_day else member)
    return members


def _sums_forecast(member: Member, history: History, blocks: int, cycles: int) -> tuple[SumsForecast, Remarks]:
    stopwatch = Stopwatch()
    stopwatch.add(member.remarks.seconds)
    with stopwatch.timing("simulate"):
        paths = member.base_paths(range(history.horizon), history.values.dtype)
        forecast = SumsForecast.of(paths, member.replay(history, blocks, cycles))
    notes = [f"For each {history.freq.noun}, {note}" for note in member.remarks.notes]
    return forecast, Remarks(notes, {}, stopwatch.seconds)


def _with_sums(
    member: Member, sums: list[tuple[SumsForecast, Remarks]], history: History, cycle: Cycle, methods: list[Reconciler]
) -> Member:
    stopwatch, notes = Stopwatch(), list(member.remarks.notes)
    stopwatch.add(member.remarks.seconds)
    with stopwatch.timing("simulate"):
        singles, by_order = member.replay(history, cycle.length, past_cycles(history, cycle)), {}
    for order, (forecast, remarks) in zip(cycle.orders[:-1], sums, strict=True):
        by_order[order] = forecast.checked(singles, order, 1.0 if history.counts else 1e-6 * abs(history.values).max())
        stopwatch.add(remarks.seconds)
        notes += remarks.notes
        if len(wild := np.flatnonzero(np.isnan(by_order[order].mean).any(axis=(1, 2)))):
            notes.append(
                f"{member.name}: some forecasts of {history.freq.count(order)} lay far outside the single "
                f"periods' range, and went unused, for {len(wild):,} series ({history.hierarchy.describe_some(wild)})."
            )
    remarks = Remarks(notes, member.remarks.tables, stopwatch.seconds)
    return replace(member, remarks=remarks, across_time=AcrossTime(cycle, methods, centred(singles), by_order))


def _seen_by(history: History, by_day: bool) -> History:
    return history.by_day if by_day and history.by_day else history


def _with_splitting(member: Member, within_day: WithinDay, period: str) -> Member:
    note = f"{member.name}: forecasts days, which are then split into {period}s by their pooled shares."
    remarks = replace(member.remarks, notes=[note, *within_day.notes, *member.remarks.notes])
    return replace(member, within_day=within_day, remarks=remarks)


def blocks_for(model: Model, twin: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """The rows to fit together, and for each series its place among them all. `twin` is from `first_twin`."""
    if model.block_size is None:
        rows = np.arange(len(twin))
        return [rows], rows
    distinct, source = np.unique(twin, return_inverse=True)
    return np.array_split(distinct, -(-len(distinct) // model.block_size)), source


def first_twin(history: History) -> np.ndarray:
    """(series,) the first series with the same history as each, so that twins are fitted once."""
    first: dict[bytes, int] = {}
    digests = (
        hashlib.sha1(values.tobytes() + observed.tobytes(), usedforsecurity=False).digest()
        for values, observed in zip(history.values, np.packbits(history.observed, axis=1), strict=True)
    )
    return np.array([first.setdefault(digest, row) for row, digest in enumerate(digests)])


def _fit_spread(executor: Executor, model: SpreadModel, history: History) -> tuple[Fit, dict[str, float]]:
    """The fit is directed from here, and the workers see one block at a time."""
    stopwatch = Stopwatch()
    with stopwatch.timing(f"fit {model.name}"):
        fit = model.fit_spread(history, partial(spread_over, executor))
    return fit, stopwatch.seconds


def _fit_block(model: Model, history: History, by_day: bool, rows: np.ndarray) -> tuple[Fit, dict[str, float]]:
    history = _seen_by(history, by_day)
    block = history if len(rows) == len(history.rows) else history.select(rows)
    stopwatch = Stopwatch()
    with stopwatch.timing(f"fit {model.name}"):
        fit = model.fit(block)
    if not isinstance(fit, Fit) or np.shape(fit.residuals) != block.values.shape:
        raise InputError(
            f"The model {model.name} must return an hts.Fit whose residuals have the shape of "
            f"history.values, {block.values.shape}."
        )
    if isinstance(fit.simulate, Bootstrap) and (fault := fit.simulate.misfit(len(rows), history.horizon)):
        raise InputError(f"The model {model.name} gave hts.Bootstrap {fault}. Correct its shape.")
    return fit, stopwatch.seconds


def _assemble(
    name: str,
    blocks: list[tuple[Fit, dict[str, float]]],
    source: np.ndarray,
    history: History,
    by_day: bool,
    reconcilers: list[Reconciler],
    paths: int,
    luck: str,
) -> Member:
    history = _seen_by(history, by_day)
    fits, hierarchy, stopwatch = [fit for fit, _ in blocks], history.hierarchy, Stopwatch()
    for _, seconds in blocks:
        stopwatch.add(seconds)
    if coherent := isinstance(fits[0].simulate, Coherent):
        reconcilers = [each for each in reconcilers if not each.idle_if_coherent]
    residuals = fits[0].residuals
    if reconcilers or not coherent:
        residuals = np.concatenate([fit.residuals for fit in fits], dtype=history.values.dtype)[source]
        np.copyto(residuals, np.nan, where=np.isinf(residuals))

    evidence = Evidence(
        hierarchy.summing,
        hierarchy.level_rows,
        residuals,
        history.values,
        history.signed,
        history.counts,
        history.horizon,
    )
    with stopwatch.timing("fit reconciliation"):
        maps = {reconciler.name: reconciler.fit(evidence) for reconciler in reconcilers}

    # Periods that most series lack would be drawn from stand-ins, which have no joint behaviour.
    present = np.isfinite(residuals).sum(axis=0, where=history.values.any(axis=1, keepdims=True))
    pool, rng = np.flatnonzero(2 * present >= present.max()), history.rng(luck)
    if history.freq.hours:
        days = draw_whole_days(pool, Clock.of(history.timeline, history.freq), history.periods, paths, rng)
    else:
        days = draw_days(pool[np.argsort(residuals[0, pool], kind="stable")], history.horizon, paths, rng)
    notes = _notes(name, fits, source, history) + [note for each in reconcilers for note in each.notes(evidence)]
    remarks = Remarks(notes, _tables(name, fits, source, history), stopwatch.seconds)
    components = [(len(fit.residuals), fit.components) for fit in fits]
    return Member(name, [fit.simulate for fit in fits], source, days, history.key(luck), maps, remarks, components)


def _notes(name: str, fits: list[Fit], source: np.ndarray, history: History) -> list[str]:
    notes = []
    for text in dict.fromkeys(text for fit in fits for text in fit.notes):
        masks = [fit.notes.get(text, np.zeros(len(fit.residuals), bool)) for fit in fits]
        if any(mask is None for mask in masks):
            notes.append(f"{name}: {text}.")
        elif len(series := np.flatnonzero(np.concatenate(masks)[source])):  # type: ignore[arg-type]
            notes.append(f"{name}: {text}, for {len(series):,} series ({history.hierarchy.describe_some(series)}).")
    return notes


def _tables(name: str, fits: list[Fit], source: np.ndarray, history: History) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    start = 0
    for fit in fits:
        for title, table in fit.tables.items():
            by_series = table.index.name == "series"
            parts.setdefault(title, []).append(table.set_axis(table.index + start) if by_series else table)
        start += len(fit.residuals)

    tables = {}
    for title, frames in parts.items():
        table = pd.concat(frames)
        if table.index.name == "series":
            positions = pd.DataFrame({"position": np.arange(len(table))}, index=table.index)
            pairs = pd.DataFrame({"source": source}).join(positions, on="source", how="inner")
            pairs = pairs.sort_values("position", kind="stable").sort_index(kind="stable")
            keys = history.hierarchy.keys.iloc[pairs.index].reset_index(drop=True)
            table = keys.join(table.iloc[pairs["position"]].reset_index(drop=True), rsuffix="_")
        tables[f"{name.replace(':', '-')}_{title}.csv"] = table.reset_index(drop=True)
    return tables
