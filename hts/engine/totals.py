"""Totals over weeks, months or the whole horizon, summed along each path."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd


class Window(NamedTuple):
    period: str
    """`week` (Monday to Sunday), `month` or `horizon`."""
    steps: range
    whole: bool
    """Whether the horizon holds all of the week or month."""


def windows_over(future: pd.DatetimeIndex, periods: Iterable[str]) -> list[Window]:
    windows = []
    for period in periods:
        if period == "horizon":
            windows.append(Window(period, range(len(future)), True))
            continue
        labels = future.to_period({"week": "W-SUN", "month": "M"}[period])
        for label in labels.unique():
            steps = np.flatnonzero(labels == label)
            whole = len(steps) == (label.end_time - label.start_time).days + 1
            windows.append(Window(period, range(steps[0], steps[-1] + 1), whole))
    return windows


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
