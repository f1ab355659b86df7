"""What a forecast keeps of its paths as they stream by."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from hts.data.overrides import Overrides
from hts.data.scenarios import Scenario
from hts.engine.overriding import impose
from hts.engine.paths import PathStream
from hts.engine.scenarios import under_scenario
from hts.engine.totals import RunningTotals, summed_exactly
from hts.engine.windows import Window
from hts.jobs.summaries import Kept, describe, keep_sums
from hts.models.spreading import runs_of
from hts.options.forecasting import PlanningOptions
from hts.scoring.samples import HUB_LEVELS
from hts.structure import Hierarchy

_ROWS_AT_ONCE = 128


@dataclass(frozen=True)
class Wanted:
    windows: list[Window]
    planning: PlanningOptions
    overrides: Overrides | None
    explained: np.ndarray
    """The series whose components are listed."""
    scenarios: Sequence[Scenario] = ()
    sums: sparse.csr_array | None = None
    """(groups, bottom) the sums whose paths are kept."""
    for_hubs: bool = False
    """Whether to keep the quantiles at `HUB_LEVELS` too."""
    saved_as: np.dtype | None = None
    """The type of saved paths, if not their own."""


@dataclass(eq=False)
class Summary:
    """What is kept of the paths over one span of steps."""

    running: RunningTotals
    means: list[np.ndarray] = field(default_factory=list)
    quantiles: list[np.ndarray] = field(default_factory=list)
    """For each step, (series, quantiles) in the paths' own type, which is exact and often half the size."""
    totals: dict[Window, np.ndarray] = field(default_factory=dict)
    draws: list[np.ndarray] = field(default_factory=list)
    kept: list[Kept] = field(default_factory=list)
    model_means: list[list[np.ndarray]] = field(default_factory=list)
    """For each step and model, the explained series' means before any override. Empty if those are `means`."""
    squeezed: list[np.ndarray] = field(default_factory=list)
    overridden: list[np.ndarray] = field(default_factory=list)
    """For each step, if there are overrides, how far they moved the (bottom,) means."""
    scenarios: dict[str, "Summary"] = field(default_factory=dict)

    def add(self, wanted: Wanted, hierarchy: Hierarchy, step: int, paths: np.ndarray) -> None:
        service_level = wanted.planning.service_level
        for window, total in self.running.add(step, paths[hierarchy.bottom.rows]):
            self.totals[window] = describe(summed_exactly(hierarchy, total))
        if wanted.sums is not None:
            self.kept.append(keep_sums(wanted.sums, paths))
        described = describe(
            paths, *HUB_LEVELS if wanted.for_hubs else [], *[] if service_level is None else [service_level]
        )
        self.means.append(described[:, 0].copy())
        self.quantiles.append(described[:, 1:].astype(paths.dtype))


def summarise_span(wanted: Wanted, stream: PathStream) -> Summary:
    history, hierarchy = stream.history, stream.history.hierarchy
    span = Summary(RunningTotals(wanted.windows, stream.steps))
    span.scenarios = {each.name: Summary(RunningTotals(wanted.windows, stream.steps)) for each in wanted.scenarios}
    alone = len(stream.members) == 1 and wanted.overrides is None
    for step, _, paths in stream:
        bottom = paths[hierarchy.bottom.rows]
        if not alone:
            span.model_means.append([_means(paths[:, own], wanted.explained) for own in stream.columns.values()])
        if wanted.overrides is not None:
            rng = np.random.default_rng((*history.key("overrides"), step)) if history.counts else None
            before = bottom.mean(axis=1, dtype=float)
            if (squeezed := impose(wanted.overrides, hierarchy, step, bottom, history.signed, rng)) is not None:
                paths[:] = hierarchy.aggregate(bottom)
                span.squeezed.append(squeezed)
            span.overridden.append(bottom.mean(axis=1, dtype=float) - before)
        with stream.stopwatch.timing("summarise"):
            for each in wanted.scenarios:
                changed = hierarchy.aggregate(under_scenario(each, history, step, bottom))
                span.scenarios[each.name].add(wanted, hierarchy, step, changed)
            if wanted.planning.save_paths:
                span.draws.append(np.array(bottom, wanted.saved_as))
            span.add(wanted, hierarchy, step, paths)
    return span


def _means(paths: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """A few rows at a time, since a copy of them all would take longer to make than to sum."""
    return np.concatenate([[], *(paths[each].mean(axis=1, dtype=float) for each in runs_of(rows, _ROWS_AT_ONCE))])
