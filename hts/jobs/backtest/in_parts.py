"""A fold in parts. Each measures its own series, and returns its sums of those that cross parts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hts.engine.cleaning import clean_whole
from hts.engine.origin import forecast_origin
from hts.engine.parts.part import Part
from hts.engine.parts.partition import Partition
from hts.engine.parts.remarks import findings_of_part, joined_findings, joined_notes
from hts.engine.parts.replaying import crossing_stream
from hts.engine.parts.top import Survey, Top
from hts.engine.paths import PathStream
from hts.engine.plan import Plan
from hts.engine.training import Training
from hts.execution.local import LocalExecutor
from hts.execution.progress import Stopwatch, no_progress
from hts.jobs.backtest.measuring import Measured, Span, Wanted, energies, joined_spans, measure_span
from hts.jobs.numbering import joined_tables, models_tables
from hts.jobs.parts.gathering import KeptSums, PathSums, latest_history, latest_values, stacked
from hts.jobs.parts.origin import Division
from hts.models.history import History
from hts.numerics.features import grouping
from hts.screening.finding import Finding


@dataclass(frozen=True, eq=False)
class OriginInParts:
    division: Division
    periods: range
    survey: Survey

    @property
    def history(self) -> History:
        return self.survey.of_parts.history

    def measure(self, plan: Plan, wanted: Wanted) -> Measured:
        division, partition, survey = self.division, self.division.partition, replace(self.survey, plan=plan)
        top, crossing = Top.forecast(division.executor, plan, survey, wanted.methods, no_progress), partition.crossing
        figures = {replay: keep for replay, keep in wanted.keeps.items() if callable(keep)}
        built_on = {replay: KeptSums(keep, partition) for replay, keep in wanted.keeps.items() if not callable(keep)}

        def asked(part: Part) -> Wanted:
            sums = {replay: each.of_part(part.number) for replay, each in built_on.items()}
            return replace(_of_series(wanted, part.own_series), keeps=figures | sums, cells=part.into_cells)

        whole, stopwatch = _Gathered(partition), Stopwatch(top.of_parts.seconds, top.of_cells.seconds)
        cells: dict[str, PathSums] = {}
        remarks, latest = [], []
        for number, part in enumerate(division.share_out(_measure_part, top, plan, self.periods, asked)):
            whole.add(part.series, part.measured.arrays, {each: part.measured.kept[each] for each in figures})
            whole.add_squares(part.squares, list(partition.whole.level_rows))
            for method, paths in part.sums.items():
                cells.setdefault(method, PathSums(crossing.hierarchy.bottom.size)).add(part.cells, paths)
            for replay, each in built_on.items():
                each.add(number, *stacked(part.measured.kept[replay]))
            stopwatch.add(part.measured.seconds)
            remarks.append(replace(part.measured, arrays={}, kept={}))
            latest.append(part.latest)

        across = replace(
            _of_series(wanted, crossing.series),
            keeps=figures,
            cells=grouping(np.zeros(crossing.hierarchy.bottom.size, int)),
        )
        stream = crossing_stream(
            top, plan, wanted.methods, {name: each.paths for name, each in cells.items()}, part.unmoved_by
        )
        span = measure_span(across, stream)
        stopwatch.add(stream.stopwatch.seconds)
        whole.add(crossing.series, *joined_spans([span], across))
        whole.add_squares(_squares(span), list(crossing.hierarchy.level_rows))
        of_models = models_tables(top.of_cells.tables, crossing.hierarchy, crossing.series, "top")
        return Measured(
            arrays=whole.arrays | {"joint": whole.joint(wanted.actual, span)},
            kept={each: list(own.T) for each, own in whole.kept.items()}
            | {each: own.kept for each, own in built_on.items()},
            notes=joined_notes(partition, [each.notes for each in remarks], top.of_parts.notes),
            tables=joined_tables([of_models, *(each.tables for each in remarks)], partition.whole),
            seconds=stopwatch.seconds,
            findings=joined_findings(
                partition, survey.sizes, [each.findings for each in remarks], survey.of_parts.findings
            ),
            history=latest_history(partition, survey.of_parts.history, latest) if built_on else None,
        )


def findings_in_parts(division: Division) -> list[Finding]:
    """Those of `clean_whole`."""
    found, sizes = zip(*division.spread(_clean_part, ((part,) for part in division.parts())), strict=True)
    by_series = np.concatenate(sizes)[np.argsort(np.concatenate(division.partition.rows))]
    return joined_findings(division.partition, by_series, found, ())


def _clean_part(part: Part) -> tuple[list[Finding], np.ndarray]:
    findings = findings_of_part(clean_whole(part.demand, part.context).findings, part)
    return findings, np.nansum(np.abs(part.demand.values), axis=1)


class _Gathered:
    """The measures of every series, as each part's are put in their places."""

    def __init__(self, partition: Partition) -> None:
        self.partition, self.hierarchy = partition, partition.whole
        self.arrays, self.kept = dict[str, np.ndarray](), dict[int, np.ndarray]()
        self._squares: dict[int, np.ndarray] = {}

    def add(self, series: np.ndarray, arrays: Mapping[str, np.ndarray], kept: Mapping[int, list[Any]]) -> None:
        """`series` are their numbers in the whole, or -1."""
        for name, own in arrays.items():
            by_series = name.endswith(("measures", "_actual"))
            self.arrays[name] = self._placed(self.arrays.get(name), series, own) if by_series else own
        for replay, steps in kept.items():
            self.kept[replay] = self._placed(self.kept.get(replay), series, np.column_stack(steps))

    def add_squares(self, squares: Mapping[int, np.ndarray], levels: list[str]) -> None:
        """By variant, (horizon, those `levels`, ...)."""
        for variant, own in squares.items():
            shape = (len(own), len(self.hierarchy.levels), *own.shape[2:])
            total = self._squares.setdefault(variant, np.zeros(shape))
            for at, level in enumerate(self.hierarchy.levels):
                if level.name in levels:
                    total[:, at] += own[:, levels.index(level.name)]

    def joint(self, actual: np.ndarray, crossing: Span) -> np.ndarray:
        """(variants, JOINT, levels + 1, horizon). A variogram needs all of a level's paths in one place."""
        joint = np.full((len(crossing.joint), 2, len(self.hierarchy.levels) + 1, actual.shape[1]), np.nan)
        for variant, squares in self._squares.items():
            for step, each in enumerate(squares):
                joint[variant, 0, :, step] = energies(actual[:, step], each, self.hierarchy)
        names = list(self.partition.crossing.hierarchy.level_rows)
        for at, level in enumerate(self.hierarchy.levels):
            if self.partition.crosses[level.rows].all():
                joint[:, 1, at] = crossing.joint[:, 1, names.index(level.name)]
        return joint

    def _placed(self, whole: np.ndarray | None, series: np.ndarray, own: np.ndarray) -> np.ndarray:
        """Both are (..., series, time)."""
        whole = np.empty((*own.shape[:-2], self.hierarchy.size, own.shape[-1]), own.dtype) if whole is None else whole
        whole = whole.astype(np.promote_types(whole.dtype, own.dtype), copy=False)
        whole[..., series[series >= 0], :] = own[..., series >= 0, :]
        return whole


@dataclass(frozen=True, eq=False)
class _OfPart:
    series: np.ndarray
    cells: np.ndarray
    measured: Measured
    unmoved_by: list[frozenset[str]]
    """Of each model."""
    sums: dict[str, np.ndarray]
    """By method, (horizon, cells, paths)."""
    squares: dict[int, np.ndarray]
    latest: np.ndarray


def _of_series(wanted: Wanted, series: np.ndarray) -> Wanted:
    """Those that are -1 are scored elsewhere."""
    return replace(wanted, actual=np.where(series[:, None] >= 0, wanted.actual[series], np.nan))


def _squares(span: Span) -> dict[int, np.ndarray]:
    return {variant: np.stack(steps) for variant, steps in span.squares.items()}


def _measure_part(part: Part, plan: Plan, training: Training, wanted: Wanted) -> _OfPart:
    def keep(stream: PathStream) -> tuple[Span, list[frozenset[str]]]:
        return measure_span(wanted, stream), [member.unmoved_by for member in stream.members]

    outcome = forecast_origin(LocalExecutor(1), plan, training, wanted.methods, keep)
    ((span, unmoved_by),) = outcome.spans
    tables = models_tables(outcome.tables, part.demand.hierarchy, part.own_series, part.name)
    found = findings_of_part(training.findings, part)
    measured = Measured(*joined_spans([span], wanted), outcome.notes, tables, outcome.seconds, found, None)
    sums = {method: np.stack(steps) for method, steps in span.sums.items()}
    return _OfPart(
        part.own_series, part.cells, measured, unmoved_by, sums, _squares(span), latest_values(training.history)
    )
