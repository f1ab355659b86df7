"""One origin in parts: survey them, and then set each to work with what the top gives it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.parts.part import Part, reseeded
from hts.engine.parts.partition import Partition
from hts.engine.parts.top import Sums, Survey, Top
from hts.engine.plan import Plan
from hts.engine.stages.sharing import Given, Paths
from hts.engine.training import Training, training_at
from hts.execution.executor import Executor
from hts.execution.local import VALUES_FOR_PROCESSES
from hts.execution.progress import Progress
from hts.execution.spreading import spread_over
from hts.jobs.actuals import training_summary

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Division:
    executor: Executor
    partition: Partition
    demand: Demand
    context: Context

    def parts(self, numbers: Iterable[int] | None = None) -> Iterator[Part]:
        """Each is made only when it is asked for."""
        wanted = range(self.partition.count) if numbers is None else numbers
        return (Part.of(self.partition, number, self.demand, self.context) for number in wanted)

    def spread(self, task: Callable[..., Result], arguments: Iterable[tuple[Any, ...]]) -> Iterator[Result]:
        large = self.demand.hierarchy.size * len(self.demand.dates) > VALUES_FOR_PROCESSES
        return spread_over(self.executor, task, arguments, holds_gil=large)

    def survey(self, plan: Plan, periods: range, progress: Progress) -> tuple[Survey, pd.DataFrame]:
        """Also every series' `training_summary`."""
        partition, crossing, whole = self.partition, self.partition.crossing, self.partition.whole
        recorded = np.zeros((crossing.hierarchy.bottom.size, len(periods)))
        seen, summaries = np.zeros(len(recorded), bool), []

        def sums() -> Iterator[Sums]:
            progress("Screening", 0, partition.count)
            for each in self.spread(_survey_part, ((part, plan, periods) for part in self.parts())):
                recorded[each.cells] += each.recorded
                seen[each.cells] |= each.seen
                summaries.append(each.summary)
                progress("Screening", len(summaries), partition.count)
                yield each.sums

        survey = Survey.of(partition, self.demand, self.context, plan, sums())
        recorded[~seen] = np.nan
        across = training_summary(crossing.hierarchy.summing, recorded, self.demand.freq.season)
        summary = pd.concat([*summaries, across.set_axis(crossing.series)[crossing.series >= 0]]).sort_index()
        assert len(summary) == whole.size
        return survey, summary.reset_index(drop=True)

    def share_out(
        self,
        task: Callable[..., Result],
        top: Top,
        plan: Plan,
        periods: range,
        asked: Callable[[Part], Any],
        numbers: Sequence[int] | None = None,
    ) -> Iterator[Result]:
        """In order, each part's `task(part, plan, training, what is asked of it)`."""
        crossing = self.executor.share(top.of_cells.spans[0])
        arguments = (
            (task, part, plan, periods, top.given_to(part), crossing, asked(part)) for part in self.parts(numbers)
        )
        return self.spread(_work_on, arguments)


class _Surveyed(NamedTuple):
    sums: Sums
    cells: np.ndarray
    recorded: np.ndarray
    """(cells, periods) NaN where a series is unknown, unless it always is."""
    seen: np.ndarray
    """(cells,) whether any value is known."""
    summary: pd.DataFrame
    """Of its own series, by their numbers in the whole."""


def _survey_part(part: Part, plan: Plan, periods: range) -> _Surveyed:
    hierarchy, values = part.demand.hierarchy, part.demand.values[:, periods.start : periods.stop]
    summary = training_summary(hierarchy.summing, values, part.demand.freq.season).set_axis(part.series)
    unseen = summary["unseen"].to_numpy()[hierarchy.bottom.rows]
    recorded, seen = part.into_cells @ np.where(unseen[:, None], 0, values), part.into_cells @ ~unseen > 0
    return _Surveyed(Sums.of(part, plan, periods), part.cells, recorded, seen, summary[~part.crosses])


def _work_on(
    task: Callable[[Part, Plan, Training, Any], Result],
    part: Part,
    plan: Plan,
    periods: range,
    given: Given,
    crossing: Paths,
    asked: Any,
) -> Result:
    plan = reseeded(plan, part.name)
    training = training_at(part.demand, part.context, plan, periods)
    return task(part, plan, replace(training, given=replace(given, crossing=crossing)), asked)
