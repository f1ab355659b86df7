"""One fold of a backtest: forecast from an origin, and measure the paths against what happened."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.origin import forecast_origin
from hts.engine.paths import PathStream
from hts.engine.plan import Plan
from hts.engine.totals import RunningTotals
from hts.engine.training import Training, training_at
from hts.engine.trial import after_trial
from hts.engine.windows import Window
from hts.execution.checkpoints import Fold
from hts.execution.executor import Executor
from hts.execution.progress import Stopwatch
from hts.jobs.actuals import SCALES, actuals, training_summary, unknown_notes
from hts.jobs.backtest.problems import FINDINGS, findings_table
from hts.jobs.backtest.replays import Replay
from hts.scoring.joint import choose_pairs, energy_score, squared_distances, variogram_score
from hts.scoring.samples import (
    HUB_LEVELS,
    QUANTILES,
    equal_mixture,
    interval_of_counts,
    pinball,
    weighted_interval_score,
    winkler,
)
from hts.scoring.tallies import figures_of
from hts.structure import Hierarchy

MEASURES = ("mean", "crps", "rank_low", "rank_high", "pinball", "winkler_90", "q05", "q95", "wis")
"""What is kept of each forecast distribution."""
JOINT = ("energy", "variogram")
_PROBABILITIES = np.array(list(QUANTILES.values()))


def methods_of(plan: Plan) -> list[str]:
    return ["base", *(reconciler.name for reconciler in plan.reconcilers)]


def final_measure(fold: Fold, name: str) -> np.ndarray:
    """(series, horizon) one of the ensemble's `MEASURES`, under the first method."""
    return fold.arrays["measures"][fold.arrays["variant"][-1, 1], MEASURES.index(name)]


def mixed_in(folds: list[Fold]) -> list[str]:
    """The models that a trial added in any fold."""
    return sorted({str(name) for fold in folds for name in fold.arrays["mixed_in"]})


def run_fold(
    executor: Executor,
    demand: Demand,
    context: Context,
    plan: Plan,
    periods: range,
    replays: Sequence[Replay] = (),
    references: Sequence[Plan] = (),
) -> Fold:
    """The fold's arrays are:

    - `variant` (models + 1, methods), the ensemble last and `base` first: each one's row in the next two;
    - `measures` (distinct variants, MEASURES, series, horizon);
    - `joint` (distinct variants, JOINT, levels + 1, horizon), all series together last;
    - `mixed_in`, the name of any model that a trial added to the plan's;
    - `actual` (series, horizon), and `scales` (2, series) for MASE and MSSE;
    - for each period of totals, the ensemble's `{period}_measures` (methods, MEASURES, series, windows),
      `{period}_actual`, and `{period}_first`, the horizon at which each window starts;
    - `reference_measures` and `reference_joint`, with one row for each of the `references` and its methods;
    - those of the `replays`, which plan from the ensemble under the first method.
    """
    stopwatch, hierarchy = Stopwatch(), demand.hierarchy
    with stopwatch.timing("prepare"):
        training = training_at(demand, context, plan, periods)
        history = training.history
        chosen, tried = after_trial(executor, plan, history)
        following = demand.values[:, periods.stop : periods.stop + plan.horizon]
        trained = training_summary(
            hierarchy.summing, demand.values[:, periods.start : periods.stop], demand.freq.season
        )
        unseen, scales = trained["unseen"].to_numpy()[hierarchy.bottom.rows], trained[SCALES].to_numpy().T
        actual = actuals(hierarchy.summing, following, unseen)
    windows = [window for window in plan.windows(history.future, demand.freq) if window.whole]

    wanted = _Wanted(methods_of(plan), windows, actual, replays, plan.paired)
    outcome = forecast_origin(executor, chosen, training, wanted.methods, partial(_measure_span, wanted))
    spans = outcome.spans
    arrays = {"actual": actual, "scales": scales} | _joined(spans) | _totals(spans, wanted)
    # A model that a trial mixed in may be absent from other folds, so it is scored only as part of the ensemble.
    arrays["variant"] = arrays["variant"][[*range(len(plan.models)), -1]]
    arrays["mixed_in"] = np.array([model.name for model in chosen.models[len(plan.models) :]], str)
    for index, replay in enumerate(replays):
        with stopwatch.timing("replay"):
            kept = [step[index] for span in spans for step in span.kept]
            arrays |= replay.arrays(executor, demand, history, kept, actual)
    stopwatch.add(outcome.seconds)
    notes = tried + outcome.notes + unknown_notes(hierarchy, following, unseen)
    if references:
        references = [replace(each, paths=plan.path_counts[0]) if plan.paired else each for each in references]
        # By the hour, what is cut depends on the models.
        cuts = (training_at(demand, context, each, periods) if demand.freq.hours else training for each in references)
        measured, remarks = _measure_references(executor, zip(references, cuts, strict=True), actual, stopwatch)
        arrays, notes = arrays | measured, list(dict.fromkeys(notes + remarks))
    if len(periods) <= demand.freq.season and demand.freq.season > 1:
        notes.append("There is no full season of history, so MASE and MSSE are scaled at lag 1.")
    return Fold(arrays, notes, outcome.tables | {FINDINGS: findings_table(training.findings)}, stopwatch.seconds)


def _measure_references(
    executor: Executor, references: Iterable[tuple[Plan, Training]], actual: np.ndarray, stopwatch: Stopwatch
) -> tuple[dict[str, np.ndarray], list[str]]:
    measures, joint, notes = [], [], []
    for plan, training in references:
        wanted = _Wanted(methods_of(plan), [], actual, ())
        outcome = forecast_origin(executor, plan, training, wanted.methods, partial(_measure_span, wanted))
        arrays = _joined(outcome.spans)
        measures.append(arrays["measures"][arrays["variant"][-1]])
        joint.append(arrays["joint"][arrays["variant"][-1]])
        notes += outcome.notes
        stopwatch.add({"reference": sum(outcome.seconds.values())})
    return {"reference_measures": np.concatenate(measures), "reference_joint": np.concatenate(joint)}, notes


def measure(actual: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """(MEASURES, series) for (series, paths)."""
    figures = figures_of(paths, HUB_LEVELS, actual)
    published = figures.quantiles[:, HUB_LEVELS.searchsorted(_PROBABILITIES)]
    predicted = dict(zip(QUANTILES, published.T, strict=True))
    lower, upper = predicted["q05"], predicted["q95"]
    return np.array(
        [
            figures.mean,
            figures.crps,
            *interval_of_counts(actual, figures.below, figures.at_most, paths.shape[1]),
            pinball(actual, published, _PROBABILITIES),
            winkler(actual, lower, upper, 0.9),
            lower,
            upper,
            weighted_interval_score(actual, figures.quantiles),
        ],
        paths.dtype,
    )


def measure_jointly(actual: np.ndarray, paths: np.ndarray, hierarchy: Hierarchy) -> np.ndarray:
    """(JOINT, levels + 1) for each level's observed series together, and then for all of them."""
    scores = np.full((len(JOINT), len(hierarchy.levels) + 1), np.nan)
    squares: dict[int, Any] = {}
    observed = ~np.isnan(actual)
    whole = observed.all()
    for column, rows in enumerate([*hierarchy.level_rows.values(), slice(None)]):
        present = slice(None) if whole else observed[rows]
        y, x = actual[rows][present], paths[rows][present]
        if len(y):
            # Squared distances add over series, so the levels' serve for the whole.
            squares[column] = squared_distances(y, x) if column < len(hierarchy.levels) else sum(squares.values())
            scores[1, column] = variogram_score(y, x, choose_pairs(len(y)))
    if squares:
        scores[0, list(squares)] = energy_score(np.array(list(squares.values())))
    return scores


@dataclass(frozen=True, eq=False)
class _Wanted:
    methods: list[str]
    windows: list[Window]
    actual: np.ndarray
    replays: Sequence[Replay]
    paired: bool = False

    def actual_over(self, window: Window) -> np.ndarray:
        return self.actual[:, window.steps].sum(axis=1)


@dataclass(eq=False)
class _Measured:
    variant: np.ndarray
    measures: np.ndarray
    joint: np.ndarray
    running: dict[str, RunningTotals]
    stand_ins: dict[str, str]
    """Methods with the same paths are scored once."""
    totals: dict[tuple[str, Window], np.ndarray] = field(default_factory=dict)
    kept: list[list[Any]] = field(default_factory=list)


def _measure_span(wanted: _Wanted, stream: PathStream) -> _Measured:
    members, history, steps = stream.members, stream.history, stream.steps
    stand_ins = stream.stand_ins
    running = {method: RunningTotals(wanted.windows, steps) for method in stand_ins.values()}
    mixture = equal_mixture(len(members), stream.paths // len(members)) if wanted.paired else slice(None)
    # The ensemble comes last; of one model, it serves for that model too.
    parts = [*stream.columns.values(), mixture] if len(members) > 1 else [mixture]
    rows = dict(zip(running, np.arange(len(running) * len(parts)).reshape(len(running), -1), strict=True))
    variant = np.array([np.resize(rows[stand_ins[method]], len(members) + 1) for method in wanted.methods]).T
    measures = np.empty((variant.max() + 1, len(MEASURES), len(history.values), len(steps)), history.values.dtype)
    joint = np.empty((len(measures), len(JOINT), len(history.hierarchy.levels) + 1, len(steps)))
    span = _Measured(variant, measures, joint, running, stand_ins)
    for step, method, paths in stream.of(list(running)):
        if wanted.replays and method == stand_ins[wanted.methods[1]]:
            span.kept.append([replay.keep(paths) for replay in wanted.replays])
        with stream.stopwatch.timing("score"):
            actual, at = np.ascontiguousarray(wanted.actual[:, step]), step - steps.start
            for row, columns in zip(rows[method], parts, strict=True):
                sample = np.ascontiguousarray(paths[:, columns])
                measures[row, ..., at] = measure(actual, sample)
                joint[row, ..., at] = measure_jointly(actual, sample, history.hierarchy)
            for window, total in running[method].add(step, paths):
                span.totals[method, window] = measure(wanted.actual_over(window), total)
    return span


def _joined(spans: list[_Measured]) -> dict[str, np.ndarray]:
    return {
        "variant": spans[0].variant,
        "measures": np.concatenate([span.measures for span in spans], axis=-1),
        "joint": np.concatenate([span.joint for span in spans], axis=-1),
    }


def _totals(spans: list[_Measured], wanted: _Wanted) -> dict[str, np.ndarray]:
    measured = {key: measures for span in spans for key, measures in span.totals.items()}
    scored = spans[0].stand_ins.values()
    for method in set(scored):
        running = RunningTotals(wanted.windows)
        for span in spans:
            for window, total in running.merge(span.running[method]):
                measured[method, window] = measure(wanted.actual_over(window), total)
    arrays = {}
    for period in dict.fromkeys(window.period for window in wanted.windows):
        windows = [window for window in wanted.windows if window.period == period]
        by_method = [np.stack([measured[method, each] for each in windows], axis=-1) for method in scored]
        arrays[f"{period}_measures"] = np.array(by_method)
        arrays[f"{period}_actual"] = np.column_stack([wanted.actual_over(each) for each in windows])
        arrays[f"{period}_first"] = np.array([each.steps.start + 1 for each in windows])
    return arrays
