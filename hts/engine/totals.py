"""Totals over windows of the horizon, summed along each path."""

from collections.abc import Iterator

import numpy as np

from hts.engine.windows import Window


class RunningTotals:
    """Sums paths over windows as they stream by. What a span of steps leaves unfinished stays in `open`."""

    def __init__(self, windows: list[Window]) -> None:
        self.windows = windows
        self.open: dict[Window, tuple[int, np.ndarray]] = {}

    def add(self, step: int, paths: np.ndarray) -> Iterator[tuple[Window, np.ndarray]]:
        """Yields the windows that this step completes, with their totals."""
        for window in self.windows:
            if step in window.steps:
                yield from self._extend(window, 1, paths)

    def merge(self, other: "RunningTotals") -> Iterator[tuple[Window, np.ndarray]]:
        """Take over another span's unfinished windows, and yield those that are then complete."""
        for window, (steps, total) in other.open.items():
            yield from self._extend(window, steps, total)

    def _extend(self, window: Window, steps: int, paths: np.ndarray) -> Iterator[tuple[Window, np.ndarray]]:
        if window in self.open:
            earlier, total = self.open.pop(window)
            steps, total = steps + earlier, np.add(total, paths, out=total)
        else:
            total = paths.copy()
        if steps == len(window.steps):
            yield window, total
        else:
            self.open[window] = steps, total
