"""What a forecast keeps of its paths as they stream by."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hts.data.overrides import Overrides
from hts.data.scenarios import Scenario
from hts.engine.overriding import impose
from hts.engine.paths import PathStream
from hts.engine.scenarios import under_scenario
from hts.engine.totals import RunningTotals
from hts.engine.windows import Window
from hts.jobs.summaries import describe
from hts.numerics.rows import sum_upward
from hts.options.forecasting import PlanningOptions
from hts.structure import Hierarchy


@dataclass(frozen=True)
class Wanted:
    windows: list[Window]
    planning: PlanningOptions
    overrides: Overrides | None
    explained: np.ndarray
    """The series whose components are listed."""
    scenarios: Sequence[Scenario] = ()
    keep: Callable[[np.ndarray], Any] | None = None
    """What another job wants of each step's (series, paths)."""


@dataclass(eq=False)
class Span:
    """What is kept of the paths over one span of steps."""

    running: RunningTotals
    means: list[np.ndarray] = field(default_factory=list)
    quantiles: list[np.ndarray] = field(default_factory=list)
    """For each step, (series, quantiles) in the paths' own type, which is exact and often half the size."""
    totals: dict[Window, np.ndarray] = field(default_factory=dict)
    draws: list[np.ndarray] = field(default_factory=list)
    kept: list[Any] = field(default_factory=list)
    model_means: list[list[np.ndarray]] = field(default_factory=list)
    """For each step and model, the explained series' means before any override."""
    squeezed: list[np.ndarray] = field(default_factory=list)
    scenarios: dict[str, "Span"] = field(default_factory=dict)

    def add(self, wanted: Wanted, hierarchy: Hierarchy, step: int, paths: np.ndarray) -> None:
        bottom, service_level = paths[hierarchy.bottom.rows], wanted.planning.service_level
        for window, total in self.running.add(step, bottom):
            self.totals[window] = describe_total(hierarchy, total)
        if wanted.keep is not None:
            self.kept.append(wanted.keep(paths))
        described = describe(paths, *[] if service_level is None else [service_level])
        self.means.append(described[:, 0].copy())
        self.quantiles.append(described[:, 1:].astype(paths.dtype))


def summarise_span(wanted: Wanted, stream: PathStream) -> Span:
    history, hierarchy = stream.history, stream.history.hierarchy
    span = Span(RunningTotals(wanted.windows, stream.steps))
    span.scenarios = {each.name: Span(RunningTotals(wanted.windows, stream.steps)) for each in wanted.scenarios}
    alone = len(stream.members) == 1 and wanted.overrides is None
    for step, _, paths in stream:
        bottom = paths[hierarchy.bottom.rows]
        if not alone:
            explained = paths[wanted.explained]
            span.model_means.append([explained[:, own].mean(axis=1, dtype=float) for own in stream.columns.values()])
        if wanted.overrides is not None:
            rng = np.random.default_rng((*history.key("overrides"), step)) if history.counts else None
            if (squeezed := impose(wanted.overrides, hierarchy, step, bottom, history.signed, rng)) is not None:
                paths[:] = hierarchy.aggregate(bottom)
                span.squeezed.append(squeezed)
        with stream.stopwatch.timing("summarise"):
            for each in wanted.scenarios:
                changed = hierarchy.aggregate(under_scenario(each, history, step, bottom))
                span.scenarios[each.name].add(wanted, hierarchy, step, changed)
            if wanted.planning.save_paths:
                span.draws.append(bottom.copy())
            span.add(wanted, hierarchy, step, paths)
        if alone:
            span.model_means.append([span.means[-1][wanted.explained]])
    return span


def describe_total(hierarchy: Hierarchy, bottom: np.ndarray) -> np.ndarray:
    """A sum over many periods and many series can outgrow the whole numbers of float32."""
    exact = bottom.sum(axis=0).max() < 2 ** np.finfo(bottom.dtype).nmant
    totals = np.empty((hierarchy.size, bottom.shape[1]), bottom.dtype if exact else float)
    sum_upward(bottom.astype(totals.dtype, copy=False), hierarchy.parts.indptr, hierarchy.parts.indices, totals, 0)
    return describe(totals)
