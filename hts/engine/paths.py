"""Paths, one period at a time: simulate, reconcile, repair and pool."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from hts.engine.fitting import Member
from hts.execution.progress import Stopwatch
from hts.models.history import History
from hts.reconciliation.repair import make_non_negative, round_systematically


def split_horizon(horizon: int, workers: int) -> list[range]:
    """A span of steps for each worker. Randomness is keyed by step, so the split changes no result."""
    edges = np.linspace(0, horizon, min(workers, horizon) + 1).round().astype(int)
    return [range(start, stop) for start, stop in pairwise(edges)]


class PathStream:
    """Yields (step, method, paths). `paths` is (series, paths), with the members' side by side.

    The array is the receiver's to change, and is valid until the next one is asked for.
    """

    def __init__(self, members: list[Member], history: History, methods: Sequence[str], steps: range) -> None:
        self.members, self.history, self.methods, self.steps = members, history, methods, steps
        self.stopwatch = Stopwatch()
        self.failed: dict[str, set[int]] = {member.name: set() for member in members}

        edges = np.cumsum([0, *(member.days.shape[1] for member in members)])
        self.columns = {member.name: slice(*edges[i : i + 2]) for i, member in enumerate(members)}
        self.paths = int(edges[-1])
        hierarchy = history.hierarchy
        self.site_starts = hierarchy.site_starts
        self.silent = np.flatnonzero(~history.values[hierarchy.bottom.rows].any(axis=1))

    def __iter__(self) -> Iterator[tuple[int, str, np.ndarray]]:
        hierarchy, dtype, timing = self.history.hierarchy, self.history.values.dtype, self.stopwatch.timing
        streams = [member.base_paths(self.steps, dtype) for member in self.members]
        pooled = np.empty((hierarchy.size, self.paths), dtype)
        for step in self.steps:
            with timing("simulate"):
                bases = [self._finite(next(each), m, step) for each, m in zip(streams, self.members, strict=True)]
            for method in self.methods:
                for member, base in zip(self.members, bases, strict=True):
                    rng = np.random.default_rng((*self.history.key(member.name, "rounding"), step))
                    if method == "base":
                        with timing("repair"):
                            pooled[:, self.columns[member.name]] = self._clipped(base, rng)
                        continue
                    with timing("reconcile"):
                        bottom = np.require(member.maps[method](base), dtype, ["C", "O", "W"])
                    with timing("repair"):
                        self._repair(bottom, rng)
                    with timing("sum"):
                        pooled[:, self.columns[member.name]] = hierarchy.aggregate(bottom)
                yield step, method, pooled

    def _repair(self, bottom: np.ndarray, rng: np.random.Generator) -> None:
        bottom[self.silent] = 0
        if not self.history.signed and bottom.min() < 0:
            make_non_negative(bottom, self.site_starts)
        if self.history.counts:
            round_systematically(bottom, rng)

    def _clipped(self, base: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Unreconciled paths, made fit to compare with what can be observed."""
        paths = base.copy() if self.history.signed else np.maximum(base, 0)
        if self.history.counts:
            round_systematically(paths, rng)
        return paths

    def _finite(self, base: np.ndarray, member: Member, step: int) -> np.ndarray:
        """One series' NaN would spread to all through reconciliation, so it falls back to naive."""
        if not np.isfinite(base.sum()):
            rows = np.flatnonzero(~np.isfinite(base).all(axis=1))
            base[rows] = self.history.values[np.ix_(rows, member.days[step])]
            self.failed[member.name].update(rows.tolist())
        return base


def failure_notes(failures: Sequence[dict[str, set[int]]], history: History) -> list[str]:
    """Notes on the fallbacks of one or more streams."""
    notes = []
    for name in failures[0]:
        if series := sorted(set().union(*(failed[name] for failed in failures))):
            notes.append(
                f"{name}: fell back to naive where its paths were not finite, for {len(series):,} series "
                f"({history.hierarchy.describe_some(np.array(series))})."
            )
    return notes
