"""Reconcile a model's paths with its own forecasts of sums over time, one cycle of the horizon at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hts.engine.simulation import Simulation
from hts.engine.stages.reconciling import own_draw
from hts.engine.stages.stream import Draw, Stream, Task
from hts.models.history import History
from hts.reconciliation.base import Evidence, Reconciler
from hts.reconciliation.covariance import Covariance
from hts.reconciliation.cycle import Cycle, block_sums
from hts.reconciliation.temporal import cell_covariance, cell_evidence, cell_map

_MOST_REPLAYS = 256
_LEAST_NOISE = 0.5
_LEAST_OF_PATHS = 0.5
_WILD = 8
_ROWS_AT_ONCE = 128


def replay(simulation: Simulation, history: History, blocks: int, cycles: int) -> np.ndarray:
    """(series, horizon, origins) paths that differ as the errors did from the start of each of the last `cycles`.

    A forecast's error h periods on is Σ_j ψ_j · e[h - j] over the one-step residuals since its origin. The model's
    simulator makes just that sum, if it is given those residuals in their order. Past the end they start again.
    A cycle has so many `blocks`.
    """
    span = cycles * blocks
    since = np.add.outer(np.arange(history.horizon), np.arange(0, span, blocks)) % span
    replayed = replace(simulation, days=history.periods - span + since)
    return np.stack([each.copy() for each in replayed.base_paths(range(history.horizon), history.values.dtype)], axis=1)


def centred(paths: np.ndarray) -> np.ndarray:
    return paths - paths.mean(axis=-1, keepdims=True, dtype=float).astype(paths.dtype)


def past_cycles(history: History, cycle: Cycle) -> int:
    return min(history.periods // cycle.length, _MOST_REPLAYS)


@dataclass(frozen=True, eq=False)
class SumsForecast:
    """What is kept of a model that was fitted to sums."""

    mean: np.ndarray
    """(series, blocks, 1)"""
    spread: np.ndarray
    errors: np.ndarray
    """(series, blocks, origins)"""

    @classmethod
    def of(cls, paths: Iterable[np.ndarray], replayed: np.ndarray) -> "SumsForecast":
        mean, spread = np.array([(each.mean(axis=1), each.std(axis=1)) for each in paths]).transpose(1, 2, 0)[..., None]
        return cls(mean, spread, centred(replayed))

    def checked(self, singles: np.ndarray, order: int, unit: float) -> "SumsForecast":
        """Held against the single periods' replayed paths, since a model can fit a few sums far too well.

        No forecast of a sum escapes its periods' own noise, so errors are raised to at least half of that variance.
        A forecast that is wildly far from theirs, or wildly wide, gets a mean of NaN. `unit` is the least spread.
        """
        sums = block_sums(singles, order)
        noise = np.sqrt(_LEAST_NOISE * order * np.diff(centred(singles), axis=1).var(axis=(1, 2), keepdims=True) / 2)
        limit = _WILD * np.maximum(np.maximum(sums.std(axis=-1, keepdims=True), noise), unit)
        sane = (abs(self.mean - sums.mean(axis=-1, keepdims=True)) <= limit) & (self.spread <= limit)
        errors = np.where(sane & (self.spread > 1e-3 * noise), self.errors, centred(sums))
        size = errors.std(axis=(1, 2), keepdims=True)
        errors *= np.divide(noise, size, out=np.ones_like(size), where=(size > 0) & (size < noise))
        return SumsForecast(np.where(sane, self.mean, np.nan), np.maximum(self.spread, noise), errors)

    def paths_like(self, sums: np.ndarray, blocks: slice) -> np.ndarray:
        """The (series, blocks, paths) `sums` of the single periods' paths, moved to this forecast's mean and spread.

        Both forecast one outcome, so they err together. Drawn apart, their noise would be averaged away.
        """
        centre, spread = sums.mean(axis=-1, keepdims=True), sums.std(axis=-1, keepdims=True)
        scale = np.divide(self.spread[:, blocks], spread, out=np.zeros_like(spread), where=spread > 1e-5 * abs(centre))
        mean = self.mean[:, blocks]
        return np.where(np.isnan(mean), sums, mean + scale * (sums - centre))


@dataclass(frozen=True, eq=False)
class AcrossTime:
    cycle: Cycle
    reconcilers: Sequence[Reconciler]
    errors: np.ndarray
    """(series, horizon, origins) of the single periods."""
    sums: dict[int, SumsForecast]

    def __call__(self, upstream: Stream, task: Task) -> Iterator[Draw]:
        length, hierarchy, steps = self.cycle.length, task.history.hierarchy, task.steps
        whole_cycles = range(steps.start // length * length, -(-steps.stop // length) * length)
        base = (draw.paths for draw in upstream(replace(task, steps=whole_cycles)))
        structure = Evidence(hierarchy.summing, hierarchy.level_rows)
        cells = np.empty((hierarchy.size * self.cycle.cells, task.simulation.paths), task.history.values.dtype)
        by_period = (hierarchy.bottom.size, length, -1)
        for start in whole_cycles[::length]:
            errors = self._next_cycle(base, start, cells)
            evidence, paths = cell_evidence(structure, self.cycle, errors), {"base": self.cycle.split(cells)[1]}
            for each in self.reconcilers:
                with task.stopwatch.timing("reconcile"):
                    covariance = _allowing_for(cells, cell_covariance(each, evidence, self.cycle))
                    paths[each.name] = cell_map(structure, self.cycle, covariance)(cells).reshape(by_period)
            for step in range(max(start, steps.start), min(start + length, steps.stop)):
                for method in task.methods:
                    yield own_draw(task, step, method, paths[method][:, step - start], coherent=method != "base")

    def _next_cycle(self, base: Iterator[np.ndarray], start: int, cells: np.ndarray) -> np.ndarray:
        """Fill the (cells, paths) `cells`, and give the (cells, origins) errors at that cycle's leads."""
        length, paths = self.cycle.length, self.cycle.split(cells)
        for period in range(length):
            paths[1][:, period] = next(base)
        errors = {1: self.errors[:, start : start + length]}
        for order, forecast in self.sums.items():
            blocks = slice(start // order, (start + length) // order)
            paths[order][:] = forecast.paths_like(block_sums(paths[1], order), blocks)
            errors[order] = forecast.errors[:, blocks]
        return self.cycle.join(errors)


def _allowing_for(cells: np.ndarray, covariance: Covariance | None) -> Covariance | None:
    """Paths may hold an event that no past cycle did. Under correlated errors it must not pass for a huge shock."""
    if covariance is None or not covariance.factor.size:
        return covariance
    variance = np.concatenate([each.var(axis=1) for each in np.array_split(cells, -(-len(cells) // _ROWS_AT_ONCE))])
    return replace(covariance, diagonal=np.maximum(covariance.diagonal, _LEAST_OF_PATHS * variance))
