"""One fold of a backtest: forecast from an origin, and measure the paths against what happened."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hts.data.demand import Demand
from hts.models.history import History
from hts.pipeline.context import Context
from hts.pipeline.execution import Executor, gather
from hts.pipeline.fitting import Member, remarks_of, submit_members
from hts.pipeline.paths import PathStream, failure_notes, split_horizon
from hts.pipeline.plan import Plan
from hts.pipeline.run import Stopwatch, no_progress
from hts.pipeline.totals import RunningTotals, Window, windows_over
from hts.pipeline.training import training_at
from hts.scoring.joint import choose_pairs, energy_score, squared_distances, variogram_score
from hts.scoring.points import seasonal_scales
from hts.scoring.samples import QUANTILES, crps, pinball, quantiles, rank_interval, winkler
from hts.structure import Hierarchy

MEASURES = ("mean", "crps", "rank_low", "rank_high", "pinball", "winkler_90", "q05", "q95")
"""What is kept of each forecast distribution."""
JOINT = ("energy", "variogram")
_PROBABILITIES = np.array(list(QUANTILES.values()))


@dataclass(frozen=True, eq=False)
class Fold:
    arrays: dict[str, np.ndarray]
    """`measures` (models + 1, methods, MEASURES, series, horizon), the ensemble last and `base` first;
    `joint` (models + 1, methods, JOINT, levels + 1, horizon), all series together last;
    `actual` (series, horizon); `scales` (2, series) for MASE and MSSE; and for each period of totals,
    the ensemble's `{period}_measures` (methods, MEASURES, series, windows), `{period}_actual`, and
    `{period}_first`, the horizon at which each window starts."""
    notes: list[str]
    tables: dict[str, pd.DataFrame]
    seconds: dict[str, float]


def methods_of(plan: Plan) -> list[str]:
    return ["base", *(reconciler.name for reconciler in plan.reconcilers)]


def run_fold(executor: Executor, demand: Demand, context: Context, plan: Plan, periods: range) -> Fold:
    stopwatch, hierarchy = Stopwatch(), demand.hierarchy
    with stopwatch.timing("prepare"):
        training = training_at(demand, context, plan, periods)
        history = training.history
        actual = hierarchy.aggregate(demand.values[:, periods.stop : periods.stop + plan.horizon])
        lag = demand.freq.season if len(periods) > demand.freq.season else 1
        scales = seasonal_scales(hierarchy.aggregate(demand.values[:, periods.start : periods.stop]), lag)
    windows = [window for window in windows_over(history.future, plan.totals) if window.whole]

    shared = executor.share(history)
    members = submit_members(executor, plan, history, shared)
    remarks = gather(executor, [executor.submit(remarks_of, each) for each in members], "", no_progress)
    request = _Request(methods_of(plan), windows, actual)
    tasks = [
        executor.submit(_measure_span, members, shared, steps, request)
        for steps in split_horizon(plan.horizon, executor.workers)
    ]
    spans: list[_Span] = gather(executor, tasks, "", no_progress)

    measures = np.concatenate([span.measures for span in spans], axis=-1)
    arrays = {"measures": measures, "actual": actual, "scales": np.array(scales)}
    arrays["joint"] = np.concatenate([span.joint for span in spans], axis=-1)
    arrays |= _totals(spans, request)
    for part in [*remarks, *spans]:
        stopwatch.add(part.seconds)
    notes = [*training.notes, *(note for each in remarks for note in each.notes)]
    notes += failure_notes([span.failed for span in spans], history)
    if lag != demand.freq.season:
        notes.append("There is no full season of history, so MASE and MSSE are scaled at lag 1.")
    tables = {name: table for each in remarks for name, table in each.tables.items()}
    return Fold(arrays, notes, tables, stopwatch.seconds)


def measure(actual: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """(MEASURES, series) for (series, paths)."""
    ordered = np.sort(paths, axis=1)
    predicted = quantiles(ordered, _PROBABILITIES)
    lower, upper = quantiles(ordered, np.array([0.05, 0.95])).T
    return np.array(
        [
            ordered.mean(axis=1, dtype=float),
            crps(actual, ordered),
            *rank_interval(actual.astype(paths.dtype), ordered),
            pinball(actual, predicted, _PROBABILITIES),
            winkler(actual, lower, upper, 0.9),
            lower,
            upper,
        ],
        paths.dtype,
    )


def measure_jointly(actual: np.ndarray, paths: np.ndarray, hierarchy: Hierarchy) -> np.ndarray:
    """(JOINT, levels + 1) for each level's observed series together, and then for all of them."""
    scores = np.full((len(JOINT), len(hierarchy.levels) + 1), np.nan)
    observed = ~np.isnan(actual)
    squares: list[np.ndarray] = []
    for column, rows in enumerate([*hierarchy.level_rows.values(), slice(None)]):
        if not observed[rows].any():
            continue
        present = slice(None) if observed[rows].all() else observed[rows]
        y, x = actual[rows][present], paths[rows][present]
        # Squared distances add over series, so the levels' serve for the whole.
        squares.append(squared_distances(y, x) if column < len(hierarchy.levels) else np.sum(squares, axis=0))
        scores[:, column] = energy_score(squares[-1]), variogram_score(y, x, choose_pairs(len(y)))
    return scores


@dataclass(frozen=True, eq=False)
class _Request:
    methods: list[str]
    windows: list[Window]
    actual: np.ndarray

    def actual_over(self, window: Window) -> np.ndarray:
        return self.actual[:, window.steps].sum(axis=1)


@dataclass(eq=False)
class _Span:
    measures: np.ndarray
    joint: np.ndarray
    running: dict[str, RunningTotals]
    failed: dict[str, set[int]]
    totals: dict[tuple[str, Window], np.ndarray] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)


def _measure_span(members: list[Member], history: History, steps: range, request: _Request) -> _Span:
    stream = PathStream(members, history, request.methods, steps)
    shape = (len(members) + 1, len(request.methods), len(MEASURES), len(history.values), len(steps))
    joint = np.empty((*shape[:2], len(JOINT), len(history.hierarchy.levels) + 1, len(steps)))
    running = {method: RunningTotals(request.windows) for method in request.methods}
    span = _Span(np.empty(shape, history.values.dtype), joint, running, stream.failed)
    for step, method, paths in stream:
        with stream.stopwatch.timing("score"):
            actual = np.ascontiguousarray(request.actual[:, step])
            place = request.methods.index(method), ..., step - steps.start
            # The ensemble comes last; of one model, it serves for that model too.
            parts = [*stream.columns.values(), slice(None)] if len(members) > 1 else [slice(None)]
            samples = [np.ascontiguousarray(paths[:, columns]) for columns in parts]
            span.measures[:, *place] = [measure(actual, each) for each in samples]
            span.joint[:, *place] = [measure_jointly(actual, each, history.hierarchy) for each in samples]
            for window, total in running[method].add(step, paths):
                span.totals[method, window] = measure(request.actual_over(window), total)
    span.seconds = stream.stopwatch.seconds
    return span


def _totals(spans: list[_Span], request: _Request) -> dict[str, np.ndarray]:
    measured = {key: measures for span in spans for key, measures in span.totals.items()}
    for method in request.methods:
        running = RunningTotals(request.windows)
        for span in spans:
            for window, total in running.merge(span.running[method]):
                measured[method, window] = measure(request.actual_over(window), total)
    arrays = {}
    for period in dict.fromkeys(window.period for window in request.windows):
        windows = [window for window in request.windows if window.period == period]
        by_method = [np.stack([measured[method, each] for each in windows], axis=-1) for method in request.methods]
        arrays[f"{period}_measures"] = np.array(by_method)
        arrays[f"{period}_actual"] = np.column_stack([request.actual_over(each) for each in windows])
        arrays[f"{period}_first"] = np.array([each.steps.start + 1 for each in windows])
    return arrays
