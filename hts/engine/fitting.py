"""Fit each model block by block, and its reconcilers to its residuals."""

import hashlib
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hts.data.days import Clock
from hts.engine.member import FitReport
from hts.engine.plan import Plan
from hts.engine.simulation import Simulation
from hts.errors import InputError
from hts.execution.executor import Executor
from hts.execution.progress import Stopwatch
from hts.execution.spreading import spread_over
from hts.models.base import Coherent, Fit, Model
from hts.models.bootstrap import Bootstrap, draw_days, draw_whole_days
from hts.models.history import History
from hts.models.spreading import SpreadModel
from hts.reconciliation.base import BottomMap, Evidence, Reconciler


class Fitted(NamedTuple):
    simulation: Simulation
    maps: dict[str, BottomMap]
    """By method, but for those that would leave its paths as they are."""
    report: FitReport


def submit_fits(executor: Executor, plan: Plan, history: History, shared: Any) -> list[Any]:
    """A future `Fitted` for each model."""
    split = [history.by_day is not None and not model.within_day for model in plan.models]
    twins = {by_day: np.arange(len(history.rows)) for by_day in split}
    in_blocks = {by_day for model, by_day in zip(plan.models, split, strict=True) if model.block_size}
    twins |= {by_day: first_twin(_seen_by(history, by_day)) for by_day in in_blocks}
    fitted = []
    for model, paths, by_day in zip(plan.models, plan.path_counts, split, strict=True):
        blocks, source = blocks_for(model, twins[by_day])
        rest = by_day, plan.reconcilers, paths, _seed_name(plan, model)
        if isinstance(model, SpreadModel):
            fit = _fit_spread(executor, model, _seen_by(history, by_day))
            fitted.append(executor.share(_assemble(model.name, [fit], source, history, *rest)))
        else:
            isolated = model.holds_gil and len(blocks) > 1
            fits = [executor.submit(_fit_block, model, shared, by_day, rows, holds_gil=isolated) for rows in blocks]
            fitted.append(executor.submit(_assemble, model.name, fits, source, shared, *rest))
    return fitted


def _seed_name(plan: Plan, model: Model) -> str:
    """The name that a model's randomness is keyed by."""
    return "ensemble" if plan.paired else model.name


def _seen_by(history: History, by_day: bool) -> History:
    return history.by_day if by_day and history.by_day else history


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
    seed_name: str,
) -> Fitted:
    history = _seen_by(history, by_day)
    fits, hierarchy = [fit for fit, _ in blocks], history.hierarchy
    stopwatch = Stopwatch(*(seconds for _, seconds in blocks))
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
    pool, rng = np.flatnonzero(2 * present >= present.max()), history.rng(seed_name)
    if history.freq.hours:
        days = draw_whole_days(pool, Clock.of(history.timeline, history.freq), history.periods, paths, rng)
    else:
        days = draw_days(pool[np.argsort(residuals[0, pool], kind="stable")], history.horizon, paths, rng)
    notes = _notes(name, fits, source, history) + [note for each in reconcilers for note in each.notes(evidence)]
    report = FitReport(notes, _tables(name, fits, source, history), stopwatch.seconds)
    components = [(len(fit.residuals), fit.components) for fit in fits]
    simulators, key = [fit.simulate for fit in fits], history.key(seed_name)
    return Fitted(Simulation(name, simulators, source, days, key, components, by_day), maps, report)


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
            keys = history.hierarchy.key_table.iloc[pairs.index].reset_index(drop=True)
            table = keys.join(table.iloc[pairs["position"]].reset_index(drop=True))
        tables[f"{name.replace(':', '-')}_{title}.csv"] = table.reset_index(drop=True)
    return tables
