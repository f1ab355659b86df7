"""Measure one origin's paths against what happened, as they stream by."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from hts.engine.paths import PathStream, compact
from hts.engine.totals import RunningTotals
from hts.engine.windows import Window
from hts.jobs.backtest.replays import Keep
from hts.jobs.summaries import keep_sums
from hts.models.history import History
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
from hts.screening.finding import Finding
from hts.structure import Hierarchy

MEASURES = ("mean", "crps", "rank_low", "rank_high", "pinball", "winkler_90", "q05", "q95", "wis")
"""What is kept of each forecast distribution."""
JOINT = ("energy", "variogram")
_PROBABILITIES = np.array(list(QUANTILES.values()))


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


def distances_by_level(actual: np.ndarray, paths: np.ndarray, hierarchy: Hierarchy) -> np.ndarray:
    """(levels, ...) the `squared_distances` of each level's observed series."""
    return np.array(
        [squared_distances(*_observed(actual[rows], paths[rows])) for rows in hierarchy.level_rows.values()]
    )


def energies(actual: np.ndarray, squares: np.ndarray, hierarchy: Hierarchy) -> np.ndarray:
    """(levels + 1,) for each level, and then for all series. Squared distances add, so the levels' serve for that."""
    known = [not np.isnan(actual[rows]).all() for rows in hierarchy.level_rows.values()]
    return np.where([*known, any(known)], energy_score(np.array([*squares, sum(squares)])), np.nan)


def variograms(actual: np.ndarray, paths: np.ndarray, hierarchy: Hierarchy) -> np.ndarray:
    """(levels + 1,) likewise."""
    observed = (_observed(actual[rows], paths[rows]) for rows in [*hierarchy.level_rows.values(), slice(None)])
    return np.array([variogram_score(y, x, choose_pairs(len(y))) for y, x in observed])


def _observed(actual: np.ndarray, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    known = ~np.isnan(actual)
    return (actual, paths) if known.all() else (actual[known], paths[known])


@dataclass(frozen=True, eq=False)
class Wanted:
    methods: list[str]
    windows: list[Window]
    actual: np.ndarray
    keeps: Mapping[int, Keep]
    """What each replay needs of the ensemble under the first method."""
    paired: bool = False
    cells: sparse.csr_array | None = None
    """In a job in parts, (cells, bottom). What adds up over the parts is then kept too."""

    def actual_over(self, window: Window) -> np.ndarray:
        return self.actual[:, window.steps].sum(axis=1)


@dataclass(eq=False)
class Span:
    variant: np.ndarray
    measures: np.ndarray
    joint: np.ndarray
    running: dict[str, RunningTotals]
    stand_ins: dict[str, str]
    """Methods with the same paths are scored once."""
    totals: dict[tuple[str, Window], np.ndarray] = field(default_factory=dict)
    kept: dict[int, list[Any]] = field(default_factory=dict)
    sums: dict[str, list[np.ndarray]] = field(default_factory=dict)
    """By method, each step's (cells, paths)."""
    squares: dict[int, list[np.ndarray]] = field(default_factory=dict)
    """By variant, each step's `distances_by_level`."""


@dataclass(frozen=True, eq=False)
class Measured:
    """One plan at one origin."""

    arrays: dict[str, np.ndarray]
    kept: dict[int, list[Any]]
    """For each replay and step."""
    notes: list[str]
    tables: dict[str, pd.DataFrame]
    seconds: dict[str, float]
    findings: Sequence[Finding]
    history: History | None
    """In parts, the end of the whole job's, if a replay needs it."""


def measure_span(wanted: Wanted, stream: PathStream) -> Span:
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
    span = Span(variant, measures, joint, running, stand_ins)
    for step, method, paths in stream.of(list(running)):
        for replay, keep in wanted.keeps.items():
            if method == stand_ins[wanted.methods[1]]:
                span.kept.setdefault(replay, []).append(keep(paths) if callable(keep) else keep_sums(keep, paths))
        if wanted.cells is not None:
            span.sums.setdefault(method, []).append(compact(wanted.cells @ paths[history.hierarchy.bottom.rows]))
        with stream.stopwatch.timing("score"):
            actual, at = np.ascontiguousarray(wanted.actual[:, step]), step - steps.start
            for row, columns in zip(rows[method], parts, strict=True):
                sample = np.ascontiguousarray(paths[:, columns])
                measures[row, ..., at] = measure(actual, sample)
                squares = distances_by_level(actual, sample, history.hierarchy)
                joint[row, ..., at] = (
                    energies(actual, squares, history.hierarchy),
                    variograms(actual, sample, history.hierarchy),
                )
                if wanted.cells is not None:
                    span.squares.setdefault(row, []).append(squares)
            for window, total in running[method].add(step, paths):
                span.totals[method, window] = measure(wanted.actual_over(window), total)
    return span


def joined_spans(spans: list[Span], wanted: Wanted) -> tuple[dict[str, np.ndarray], dict[int, list[Any]]]:
    """The `arrays` and `kept` of `Measured`."""
    arrays = {
        "variant": spans[0].variant,
        "measures": np.concatenate([span.measures for span in spans], axis=-1),
        "joint": np.concatenate([span.joint for span in spans], axis=-1),
    }
    kept = {replay: [each for span in spans for each in span.kept[replay]] for replay in wanted.keeps}
    return arrays | _totals(spans, wanted), kept


def _totals(spans: list[Span], wanted: Wanted) -> dict[str, np.ndarray]:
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
