"""A forecast in parts. Each makes the tables of its own series, and returns its sums of those that cross parts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import sparse

from hts.engine.parts.part import Part
from hts.engine.parts.remarks import findings_of_part, joined_findings, joined_notes
from hts.engine.parts.rules import SharedScenario, overrides_of_part
from hts.engine.parts.top import Top
from hts.engine.plan import Plan
from hts.engine.totals import RunningTotals
from hts.engine.training import Training
from hts.engine.trial import after_trial
from hts.execution.checkpoints import Checkpoints, Finished
from hts.execution.local import LocalExecutor
from hts.execution.progress import Progress, Stopwatch, no_progress
from hts.jobs.actuals import TRAINING
from hts.jobs.forecast.making import Made, make_forecast, tables_of
from hts.jobs.forecast.summarising import Summary, Wanted
from hts.jobs.numbering import joined_tables, models_tables, numbered
from hts.jobs.parts.gathering import KeptSums, PathSums, latest_history, latest_values, stacked
from hts.jobs.parts.origin import Division
from hts.jobs.shelf import Shelf, Slabs
from hts.screening.finding import FINDINGS, findings_in, findings_table


def forecast_in_parts(
    division: Division, plan: Plan, wanted: Wanted, store: Checkpoints, progress: Progress
) -> tuple[Plan, Made, Shelf]:
    """The plan after any trial, all that is small, and the long tables."""
    partition, executor, periods = division.partition, division.executor, range(len(division.demand.dates))
    survey, trained = division.survey(plan, periods, progress)
    plan, tried = after_trial(executor, plan, survey.of_parts.history)
    top = Top.forecast(executor, plan, survey, [plan.reconcilers[0].name], progress, wanted.scenarios)
    gathered = _Gathered(top, plan, wanted, Shelf(store, partition.whole, Slabs(plan.horizon, plan.paths)))
    resumed = {number for number in range(partition.count) if store.load(number)}
    remaining = [number for number in range(partition.count) if number not in resumed]
    fresh = division.share_out(_forecast_part, top, plan, periods, gathered.wanted_of, remaining)
    for number, part in enumerate(_in_order(store, partition.count, resumed, fresh, progress)):
        gathered.add(number, part)
    made = gathered.finish()
    taken_up = [f"Resumed: {len(resumed):,} of {partition.count:,} parts were already finished."] * bool(resumed)
    return plan, replace(made, tables={TRAINING: trained}, notes=[*taken_up, *tried, *made.notes]), gathered.shelf


class _Gathered:
    """What is asked of each part, and what is kept of it. Paths have a plain copy, and one for each scenario."""

    def __init__(self, top: Top, plan: Plan, wanted: Wanted, shelf: Shelf) -> None:
        self.top, self.plan, self.wanted, self.shelf = top, plan, wanted, shelf
        self.partition = partition = top.survey.partition
        means = top.of_parts.spans[0][plan.reconcilers[0].name].mean(axis=2, dtype=float)
        self.scenarios = [SharedScenario.of(each, partition, top.survey.sizes, means) for each in wanted.scenarios]
        copies, cells = range(1 + len(self.scenarios)), partition.crossing.hierarchy.bottom.size
        self.cells, self.overridden = [PathSums(cells) for _ in copies], np.zeros((plan.horizon, cells))
        self.built_on = [] if wanted.sums is None else [KeptSums(wanted.sums, partition) for _ in copies]
        self.small: list[Finished] = []

    def wanted_of(self, part: Part) -> Wanted:
        wanted = self.wanted
        return replace(
            wanted,
            overrides=wanted.overrides and overrides_of_part(wanted.overrides, part),
            explained=np.flatnonzero(np.isin(part.own_series, wanted.explained)),
            scenarios=[each.of_part(part) for each in self.scenarios],
            sums=sparse.vstack([part.into_cells, *(each.of_part(part.number) for each in self.built_on[:1])], "csr"),
            saved_as=self.top.survey.of_cells.history.values.dtype,
        )

    def add(self, number: int, part: Finished) -> None:
        arrays, held = part.arrays, part.arrays["cells"]
        self.shelf.note(number, arrays)
        self.overridden[:, held] += arrays.get("overridden", 0)
        for copy, cells in enumerate(self.cells):
            cells.add(held, arrays[f"sums {copy}"][:, : len(held)])
        for copy, built_on in enumerate(self.built_on):
            built_on.add(number, arrays[f"sums {copy}"][:, len(held) :], arrays[f"means {copy}"])
        self.small.append(
            replace(part, arrays={each: arrays[each] for each in ("squeezed", "latest") if each in arrays})
        )

    def finish(self) -> Made:
        """The series that cross parts go on the shelf as one more part."""
        top, partition, small, survey = self.top, self.partition, self.small, self.top.survey
        stopwatch = Stopwatch(top.of_parts.seconds, top.of_cells.seconds, *(each.seconds for each in small))
        with stopwatch.timing("tabulate"):
            slabs = _crossing_slabs(top, self.plan, self.wanted, [each.paths for each in self.cells], self.overridden)
            self.shelf.store.keep(partition.count, Finished(slabs, [], {}, {}))
            self.shelf.note(partition.count, slabs)
        found, history = [findings_in(each.tables.pop(FINDINGS)) for each in small], survey.of_parts.history
        if self.built_on:
            history = latest_history(partition, history, [each.arrays["latest"] for each in small])
        of_top = models_tables(top.of_cells.tables, partition.crossing.hierarchy, partition.crossing.series, "top")
        return Made(
            tables={},
            of_models=joined_tables([of_top, *(each.tables for each in small)], partition.whole),
            notes=joined_notes(partition, [each.notes for each in small], top.of_parts.notes),
            seconds=stopwatch.seconds,
            findings=joined_findings(partition, survey.sizes, found, survey.of_parts.findings),
            history=history,
            kept=[each.kept for each in self.built_on] or [[] for _ in self.cells],
            squeezed=[each.arrays["squeezed"] for each in small],
            overridden=[],
        )


def _in_order(
    store: Checkpoints, count: int, resumed: set[int], fresh: Iterator[Finished], progress: Progress
) -> Iterator[Finished]:
    """Every part. A fresh one is stored before it is counted as done."""
    progress("Parts", done := len(resumed), count)
    for number in range(count):
        if number in resumed:
            part = store.load(number)
            assert part
        else:
            store.keep(number, part := next(fresh))
            progress("Parts", done := done + 1, count)
        yield part


def _forecast_part(part: Part, plan: Plan, training: Training, wanted: Wanted) -> Finished:
    """The sums that are `wanted` are the part's cells, and then any that the job builds on."""
    hierarchy, stopwatch = part.demand.hierarchy, Stopwatch()
    made = make_forecast(LocalExecutor(1), plan, training, wanted, no_progress)
    arrays = {"cells": part.cells, "squeezed": part.rows[np.unique(np.concatenate([[], *made.squeezed])).astype(int)]}
    if made.overridden:
        arrays["overridden"] = (part.into_cells @ np.column_stack(made.overridden)).T
    assert wanted.sums is not None
    for copy, kept in enumerate(made.kept):
        arrays[f"sums {copy}"], means = stacked(kept)
        if wanted.sums.shape[0] > len(part.cells):
            arrays |= {f"means {copy}": means, "latest": latest_values(training.history)}
    with stopwatch.timing("tabulate"):
        for name, table in made.tables.items():
            arrays |= Slabs(plan.horizon, plan.paths).cut(name, numbered(table, hierarchy, part.own_series))
    stopwatch.add(made.seconds)
    tables = models_tables(made.of_models, hierarchy, part.own_series, part.name)
    tables[FINDINGS] = findings_table(findings_of_part(training.findings, part))
    return Finished(arrays, made.notes, tables, stopwatch.seconds)


def _crossing_slabs(
    top: Top, plan: Plan, wanted: Wanted, cells: list[np.ndarray], overridden: np.ndarray
) -> dict[str, np.ndarray]:
    """`cells` are (horizon, cells, paths), plain and then under each scenario. Their own forecast explains them."""
    crossing, history = top.survey.partition.crossing, top.survey.of_cells.history
    hierarchy, explained = history.hierarchy, np.flatnonzero(np.isin(crossing.series, wanted.explained))
    wanted = replace(wanted, planning=replace(wanted.planning, save_paths=False), explained=explained, sums=None)
    plain, *others = spans = [Summary(RunningTotals(wanted.windows, range(plan.horizon))) for _ in cells]
    for span, by_step in zip(spans, cells, strict=True):
        for step, bottom in enumerate(by_step):
            paths = hierarchy.aggregate(bottom.astype(history.values.dtype))
            if span is plain:
                shift = hierarchy.aggregate(overridden[step])[explained]
                means = (paths[explained, own].mean(axis=1, dtype=float) - shift for own in plan.path_columns)
                plain.model_means.append(list(means))
            span.add(wanted, hierarchy, step, paths)
    stated = {
        model: {name: amounts if len(amounts) == 1 else amounts[explained] for name, amounts in own.items()}
        for model, own in top.of_cells.components.items()
    }
    what_ifs = {each.name: [span] for each, span in zip(wanted.scenarios, others, strict=True)}
    slabs: dict[str, np.ndarray] = {}
    for name, table in tables_of([plain], stated, what_ifs, history, plan, wanted).items():
        slabs |= Slabs(plan.horizon, plan.paths).cut(name, numbered(table, hierarchy, crossing.series))
    return slabs
