"""Totals over windows of the horizon, summed along each path."""

from collections.abc import Iterator

import numpy as np

from hts.engine.windows import Window
from hts.numerics.rows import sum_upward
from hts.structure import Hierarchy


class RunningTotals:
    """Sums paths over windows as a span of steps streams by. What it leaves unfinished stays in `open`."""

    def __init__(self, windows: list[Window], span: range = range(0)) -> None:
        self.windows = windows
        self.open: dict[Window, tuple[int, np.ndarray]] = {}
        self._edges = {span.stop, *(edge for window in windows for edge in (window.steps.start, window.steps.stop))}
        self._since_edge: tuple[int, np.ndarray] | None = None

    def add(self, step: int, paths: np.ndarray) -> Iterator[tuple[Window, np.ndarray]]:
        """Yields the windows that this step completes, with their totals, which are only to be read.

        The steps between two edges belong to the same windows, so they are summed once for all of those.
        """
        if not (windows := [window for window in self.windows if step in window.steps]):
            return
        self._since_edge = _extended(self._since_edge, 1, paths)
        if step + 1 in self._edges:
            (steps, total), self._since_edge = self._since_edge, None
            for window in windows:
                yield from self._extend(window, steps, total)

    def merge(self, other: "RunningTotals") -> Iterator[tuple[Window, np.ndarray]]:
        """Take over another span's unfinished windows, and yield those that are then complete."""
        for window, (steps, total) in other.open.items():
            yield from self._extend(window, steps, total)

    def _extend(self, window: Window, steps: int, paths: np.ndarray) -> Iterator[tuple[Window, np.ndarray]]:
        if steps == len(window.steps):
            yield window, paths
            return
        self.open[window] = _extended(self.open.get(window), steps, paths)
        if self.open[window][0] == len(window.steps):
            yield window, self.open.pop(window)[1]


def summed_exactly(hierarchy: Hierarchy, bottom: np.ndarray) -> np.ndarray:
    """(series, paths). A sum over many periods and many series can outgrow the whole numbers of float32."""
    exact = bottom.sum(axis=0).max() < 2 ** np.finfo(bottom.dtype).nmant
    sums = np.empty((hierarchy.size, bottom.shape[1]), bottom.dtype if exact else float)
    sum_upward(bottom.astype(sums.dtype, copy=False), hierarchy.parts.indptr, hierarchy.parts.indices, sums, 0)
    return sums


def _extended(earlier: tuple[int, np.ndarray] | None, steps: int, paths: np.ndarray) -> tuple[int, np.ndarray]:
    """A number of steps and their sum, with these added."""
    if earlier is None:
        return steps, paths.copy()
    return earlier[0] + steps, np.add(earlier[1], paths, out=earlier[1])
