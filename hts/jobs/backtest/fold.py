"""One fold of a backtest: forecast from an origin, and measure the paths against what happened."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.origin import forecast_origin
from hts.engine.parts.partition import Partition
from hts.engine.plan import Plan
from hts.engine.training import Training, training_at
from hts.engine.trial import after_trial
from hts.execution.checkpoints import Fold
from hts.execution.executor import Executor
from hts.execution.progress import Stopwatch, no_progress
from hts.jobs.actuals import SCALES, actuals, training_summary, unknown_notes
from hts.jobs.backtest.in_parts import OriginInParts
from hts.jobs.backtest.measuring import MEASURES, Measured, Wanted, joined_spans, measure_span
from hts.jobs.backtest.replays import Replay
from hts.jobs.parts.origin import Division
from hts.models.history import History
from hts.screening.finding import FINDINGS, findings_table


def methods_of(plan: Plan) -> list[str]:
    return ["base", *(reconciler.name for reconciler in plan.reconcilers)]


def final_measure(fold: Fold, name: str) -> np.ndarray:
    """(series, horizon) one of the ensemble's `MEASURES`, under the first method."""
    return fold.arrays["measures"][fold.arrays["variant"][-1, 1], MEASURES.index(name)]


def mixed_in(folds: list[Fold]) -> list[str]:
    """The models that a trial added in any fold."""
    return sorted({str(name) for fold in folds for name in fold.arrays["mixed_in"]})


@dataclass(frozen=True, eq=False)
class _Origin:
    executor: Executor
    demand: Demand
    context: Context
    periods: range
    plan: Plan
    training: Training

    @property
    def history(self) -> History:
        return self.training.history

    def measure(self, plan: Plan, wanted: Wanted) -> Measured:
        training = self.training
        # By the hour, what is cut depends on the models.
        if self.history.hours and plan.models != self.plan.models:
            training = training_at(self.demand, self.context, plan, self.periods)
        outcome = forecast_origin(self.executor, plan, training, wanted.methods, partial(measure_span, wanted))
        arrays, kept = joined_spans(outcome.spans, wanted)
        return Measured(arrays, kept, outcome.notes, outcome.tables, outcome.seconds, training.findings, None)


def run_fold(
    executor: Executor,
    demand: Demand,
    context: Context,
    plan: Plan,
    periods: range,
    replays: Sequence[Replay] = (),
    references: Sequence[Plan] = (),
    partition: Partition | None = None,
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
        origin: _Origin | OriginInParts
        if partition is None:
            origin = _Origin(executor, demand, context, periods, plan, training_at(demand, context, plan, periods))
            trained = training_summary(
                hierarchy.summing, demand.values[:, periods.start : periods.stop], demand.freq.season
            )
        else:
            division = Division(executor, partition, demand, context)
            survey, trained = division.survey(plan, periods, no_progress)
            origin = OriginInParts(division, periods, survey)
        chosen, tried = after_trial(executor, plan, origin.history)
        ahead = demand.part(slice(periods.stop, periods.stop + plan.horizon))
        following = ahead.values_of(np.arange(hierarchy.bottom.size))
        unseen, scales = trained["unseen"].to_numpy()[hierarchy.bottom.rows], trained[SCALES].to_numpy().T
        actual = actuals(hierarchy.summing, following, unseen)
    windows = [window for window in plan.windows(origin.history.future, demand.freq) if window.whole]

    keeps = {index: replay.keep for index, replay in enumerate(replays)}
    measured = origin.measure(chosen, Wanted(methods_of(plan), windows, actual, keeps, plan.paired))
    arrays = {"actual": actual, "scales": scales} | measured.arrays
    # A model that a trial mixed in may be absent from other folds, so it is scored only as part of the ensemble.
    arrays["variant"] = arrays["variant"][[*range(len(plan.models)), -1]]
    arrays["mixed_in"] = np.array([model.name for model in chosen.models[len(plan.models) :]], str)
    for index, replay in enumerate(replays):
        with stopwatch.timing("replay"):
            arrays |= replay.arrays(executor, demand, measured.history or origin.history, measured.kept[index], actual)
    stopwatch.add(measured.seconds)
    notes = tried + measured.notes + unknown_notes(hierarchy, following, unseen)
    if references:
        references = [replace(each, paths=plan.path_counts[0]) if plan.paired else each for each in references]
        of_references, remarks = _measure_references(origin, references, actual, stopwatch)
        arrays, notes = arrays | of_references, list(dict.fromkeys(notes + remarks))
    if len(periods) <= demand.freq.season and demand.freq.season > 1:
        notes.append("There is no full season of history, so MASE and MSSE are scaled at lag 1.")
    return Fold(arrays, notes, measured.tables | {FINDINGS: findings_table(measured.findings)}, stopwatch.seconds)


def _measure_references(
    origin: _Origin | OriginInParts, references: Iterable[Plan], actual: np.ndarray, stopwatch: Stopwatch
) -> tuple[dict[str, np.ndarray], list[str]]:
    measures, joint, notes = [], [], []
    for plan in references:
        measured = origin.measure(plan, Wanted(methods_of(plan), [], actual, {}))
        arrays = measured.arrays
        measures.append(arrays["measures"][arrays["variant"][-1]])
        joint.append(arrays["joint"][arrays["variant"][-1]])
        notes += measured.notes
        stopwatch.add({"reference": sum(measured.seconds.values())})
    return {"reference_measures": np.concatenate(measures), "reference_joint": np.concatenate(joint)}, notes
