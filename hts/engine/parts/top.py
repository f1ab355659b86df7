"""The two small forecasts that come before the parts': of the parts' totals, and of the series that cross them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.data.scenarios import Scenario
from hts.engine.origin import Outcome, forecast_origin
from hts.engine.parts.part import Part, reseeded
from hts.engine.parts.partition import Partition
from hts.engine.parts.rules import temperatures_of_parts
from hts.engine.paths import PathStream, compact
from hts.engine.plan import Plan
from hts.engine.scenarios import scenario_runs
from hts.engine.stages.sharing import Given, Paths
from hts.engine.training import Training, mended_at, training_at
from hts.execution.executor import Executor, gather
from hts.execution.local import LocalExecutor
from hts.execution.progress import Progress
from hts.structure import Hierarchy

_RECENT_DAYS = 364
_LEAST_KNOWN = 0.5
"""A sum is unknown in a period if the series that are known usually make up less of it than this."""


class Sums(NamedTuple):
    """A part's history as its models will see it, summed into its cells."""

    dates: pd.DatetimeIndex
    values: np.ndarray
    """(cells, dates)"""
    known: np.ndarray
    """(cells, dates) the `sizes` of the series that were observed."""
    sizes: np.ndarray
    """(bottom,) each series' recent mean, without its sign."""
    counts: bool

    @classmethod
    def of(cls, part: Part, plan: Plan, periods: range) -> "Sums":
        mended, observed, counts = mended_at(part.demand, part.context, plan, periods)
        recent = mended.values[:, -round(_RECENT_DAYS / mended.freq.days) :]
        sizes, into_cells = np.abs(recent).mean(axis=1, dtype=float), part.into_cells
        known = (into_cells * sizes.astype(np.float32)) @ observed.astype(np.float32)
        return cls(mended.dates, into_cells @ mended.values, known, sizes, counts)


@dataclass(frozen=True, eq=False)
class Survey:
    """What the top learns from. It is summed after screening, so that a site's accident reaches no other."""

    partition: Partition
    plan: Plan
    by_part: tuple[Demand, Context]
    by_cell: tuple[Demand, Context]
    sizes: np.ndarray
    """(bottom,) as in `Sums`."""

    @cached_property
    def cell_sizes(self) -> np.ndarray:
        return np.bincount(self.partition.crossing.cell, self.sizes)

    @cached_property
    def of_parts(self) -> Training:
        """It is screened again, since a slight fault of the whole service may show in no one part."""
        return training_at(*self.by_part, self.plan, range(len(self.by_part[0].dates)))

    @cached_property
    def of_cells(self) -> Training:
        return training_at(*self.by_cell, reseeded(self.plan, "cells"), range(len(self.by_cell[0].dates)), False)

    @classmethod
    def of(cls, partition: Partition, demand: Demand, context: Context, plan: Plan, parts: Iterable[Sums]) -> "Survey":
        crossing, sizes, counts = partition.crossing, np.empty(partition.whole.bottom.size), True
        by_part = by_cell = np.zeros((0, 0, 0))
        for number, (rows, sums) in enumerate(zip(partition.rows, parts, strict=True)):
            if not number:
                shapes = ((2, each, len(sums.dates)) for each in (partition.count, crossing.hierarchy.bottom.size))
                by_part, by_cell = map(np.zeros, shapes)
            both = np.array([sums.values, sums.known], float)
            by_part[:, number] = both.sum(axis=1)
            by_cell[:, np.unique(crossing.cell[rows])] += both
            sizes[rows], counts = sums.sizes, counts and sums.counts

        def summed(hierarchy: Hierarchy, group: np.ndarray, both: np.ndarray) -> tuple[Demand, Context]:
            values, known = both
            values = np.diff(values.cumsum(axis=1).round(), prepend=0) if counts else values
            values[known < _LEAST_KNOWN * np.bincount(group, sizes)[:, None]] = np.nan
            own = Demand(hierarchy, sums.dates, values, demand.freq, demand.name, demand.signed)
            return own, context.averaged(group, sizes)

        top = summed(partition.top, partition.part, by_part), summed(crossing.hierarchy, crossing.cell, by_cell)
        return cls(partition, plan, *top, sizes)


@dataclass(frozen=True, eq=False)
class Top:
    survey: Survey
    of_parts: Outcome[Paths]
    of_cells: Outcome[Paths]
    by_scenario: Mapping[str, Paths]
    """The paths `of_parts`, under each scenario that has weather of its own."""

    @classmethod
    def forecast(
        cls,
        executor: Executor,
        plan: Plan,
        survey: Survey,
        methods: Sequence[str],
        progress: Progress,
        scenarios: Sequence[Scenario] = (),
    ) -> "Top":
        of_parts = [temperatures_of_parts(each, survey.partition) for each in scenarios]
        runs = scenario_runs(plan, survey.of_parts, of_parts)
        explained = np.arange(survey.of_cells.history.hierarchy.size)
        tasks = [executor.submit(_all_paths, plan, survey.of_cells, methods, explained)]
        tasks += [executor.submit(_all_paths, plan, training, methods, None) for training, _ in runs]
        of_cells, plain, *others = gather(executor, tasks, "Top", progress)
        named = {own[0].name: outcome.spans[0] for (_, own), outcome in zip(runs[1:], others, strict=True)}
        return cls(survey, plain, of_cells, named)

    def given_to(self, part: Part) -> Given:
        """But for the paths that are `crossing`, which all parts share, and so travel on their own."""
        partition, sizes = self.survey.partition, self.survey.sizes
        row, crossing = part.number - partition.count, partition.crossing

        def totals(paths: Paths) -> Paths:
            return {method: each[:, row] for method, each in paths.items()}

        own, whole = np.bincount(part.cell, sizes[part.rows]), self.survey.cell_sizes[part.cells]
        levels = {}
        for level in sorted(crossing.hierarchy.levels, key=lambda each: -each.size):
            series, group = np.unique(level.group[part.cells], return_inverse=True)
            if len(series) > 1:
                levels[group.tobytes()] = (
                    group,
                    (np.bincount(group, own) + 1e-300) / (np.bincount(group, whole) + 1e-300),
                )
        by_scenario = {name: totals(each) for name, each in self.by_scenario.items()}
        cells = part.cells - crossing.hierarchy.bottom.size
        return Given(
            totals(self.of_parts.spans[0]), {}, cells, list(levels.values()), part.cell, sizes[part.rows], by_scenario
        )


def _all_paths(plan: Plan, training: Training, methods: Sequence[str], explained: np.ndarray | None) -> Outcome[Paths]:
    return forecast_origin(LocalExecutor(1), plan, training, methods, _keep_all, explained=explained)


def _keep_all(stream: PathStream) -> Paths:
    """By method, (horizon, bottom, paths). Those that do not add up have every series, and so end with the bottom."""
    steps: dict[str, list[np.ndarray]] = {method: [] for method in stream.stand_ins.values()}
    for _, method, paths in stream.of(list(steps)):
        adds_up = method != "base" or all(method in member.unmoved_by for member in stream.members)
        steps[method].append(compact(paths[stream.history.hierarchy.bottom.rows] if adds_up else paths))
    stacked = {method: np.stack(steps.pop(method)) for method in list(steps)}
    return {method: stacked[stand_in] for method, stand_in in stream.stand_ins.items()}
