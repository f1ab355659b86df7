"""Add up the small arrays that the parts return."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hts.engine.parts.partition import Partition
from hts.jobs.summaries import Kept
from hts.models.history import History

_LATEST = 168
"""The periods before the origin whose jobs may still be under way."""


class PathSums:
    """(horizon, groups, paths), in the smallest type that holds them. Parts come in order, so rounding is the same."""

    def __init__(self, groups: int) -> None:
        self.paths, self._most = np.zeros((0, groups, 0), np.uint8), np.zeros(groups)

    def add(self, groups: np.ndarray, paths: np.ndarray) -> None:
        self._most[groups] += paths.max(axis=(0, 2))
        kind = np.min_scalar_type(int(self._most.max())) if paths.dtype.kind == "u" else np.dtype(float)
        if not self.paths.size:
            self.paths = np.zeros((len(paths), len(self._most), paths.shape[2]), kind)
        self.paths = self.paths.astype(np.promote_types(self.paths.dtype, kind), copy=False)
        if len(groups) == len(self._most):
            self.paths += paths
        else:
            self.paths[:, groups] += paths


@dataclass(eq=False)
class KeptSums:
    """What `keep_sums` would have kept of the whole job."""

    sums: sparse.csr_array
    partition: Partition

    def __post_init__(self) -> None:
        self._by_series, self._total = self.sums.tocsc(), PathSums(self.sums.shape[0])
        self._means: np.ndarray | None = None

    def of_part(self, part: int) -> sparse.csr_array:
        """The sums that it has a share of."""
        return self._by_series[:, self.partition.rows[part]].tocsr()[self._groups(part)]

    def add(self, part: int, paths: np.ndarray, means: np.ndarray) -> None:
        """As `stacked` gives them."""
        self._total.add(self._groups(part), paths)
        if self._means is None:
            self._means = np.empty((len(means), self.sums.shape[1]), means.dtype)
        self._means[:, self.partition.rows[part]] = means

    @property
    def kept(self) -> list[Kept]:
        assert self._means is not None
        return list(zip(self._total.paths, self._means, strict=True))

    def _groups(self, part: int) -> np.ndarray:
        return np.unique(self._by_series[:, self.partition.rows[part]].indices)


def stacked(kept: list[Kept]) -> tuple[np.ndarray, np.ndarray]:
    """(horizon, groups, paths) and (horizon, bottom)."""
    paths, means = zip(*kept, strict=True)
    return np.stack(paths), np.stack(means)


def latest_values(history: History) -> np.ndarray:
    """(bottom, a few periods)"""
    return history.values[history.hierarchy.bottom.rows, -_LATEST:]


def latest_history(partition: Partition, of_top: History, by_part: list[np.ndarray]) -> History:
    """The whole job's, from each part's `latest_values`. Crew plans start from it."""
    bottom = np.concatenate(by_part)[np.argsort(np.concatenate(partition.rows))]
    values, whole = partition.whole.aggregate(bottom), partition.whole
    known = {"values": values, "observed": np.ones(values.shape, bool), "dates": of_top.dates[-bottom.shape[1] :]}
    return replace(of_top, **known, hierarchy=whole, rows=np.arange(whole.size))
