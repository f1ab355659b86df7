"""What a forecast keeps of its paths as they stream by."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hts.data.overrides import Overrides
from hts.engine.overriding import impose
from hts.engine.paths import PathStream
from hts.engine.totals import RunningTotals
from hts.engine.windows import Window
from hts.jobs.summaries import describe
from hts.options.forecasting import PlanningOptions
from hts.structure import Hierarchy


@dataclass(frozen=True)
class Wanted:
    windows: list[Window]
    planning: PlanningOptions
    overrides: Overrides | None
    keep: Callable[[np.ndarray], Any] | None = None
    """What another job wants of each step's (series, paths)."""


@dataclass(eq=False)
class Span:
    """What is kept of the paths over one span of steps."""

    running: RunningTotals
    summaries: list[np.ndarray] = field(default_factory=list)
    totals: dict[Window, np.ndarray] = field(default_factory=dict)
    draws: list[np.ndarray] = field(default_factory=list)
    kept: list[Any] = field(default_factory=list)


def summarise_span(wanted: Wanted, stream: PathStream) -> Span:
    history, planning = stream.history, wanted.planning
    hierarchy, span = history.hierarchy, Span(RunningTotals(wanted.windows))
    extra = [] if planning.service_level is None else [planning.service_level]
    for step, _, paths in stream:
        bottom = paths[hierarchy.bottom.rows]
        if wanted.overrides is not None:
            rng = np.random.default_rng((*history.key("overrides"), step)) if history.counts else None
            if impose(wanted.overrides, hierarchy, step, bottom, history.signed, rng):
                paths[:] = hierarchy.aggregate(bottom)
        with stream.stopwatch.timing("summarise"):
            for window, total in span.running.add(step, bottom):
                span.totals[window] = describe_total(hierarchy, total)
            if planning.save_paths:
                span.draws.append(bottom.copy())
            if wanted.keep is not None:
                span.kept.append(wanted.keep(paths))
            span.summaries.append(describe(paths, *extra))
    return span


def describe_total(hierarchy: Hierarchy, bottom: np.ndarray) -> np.ndarray:
    """A sum over many periods and many series can outgrow the whole numbers of float32."""
    exact = bottom.sum(axis=0).max() < 2 ** np.finfo(bottom.dtype).nmant
    return describe(hierarchy.aggregate(bottom if exact else bottom.astype(float)))
