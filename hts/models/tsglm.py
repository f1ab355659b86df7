"""The Welsh study's Poisson regression with log(y + 1) at lags 1 to 3."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hts.models.base import Fit, Model, Shocks
from hts.models.glm import Glm, ceiling, regress
from hts.models.history import History

LAGS = 3


class Tsglm(Model):
    name = "tsglm"
    uses = frozenset()
    block_size = Glm.block_size

    def fit(self, history: History) -> Fit:
        values = history.values
        # Data that are not counts have no natural "1" to add, so it is set by their size.
        size = values.mean(axis=1, keepdims=True, dtype=float)
        unit = np.ones_like(size) if history.counts else np.where(size > 0, size / 100, 1.0)
        logs = np.log(np.maximum(values, 0) / unit + 1)
        padded = np.pad(logs, ((0, 0), (LAGS, 0)), mode="wrap")
        lagged = sliding_window_view(padded, history.periods, axis=1)[:, LAGS - 1 :: -1]
        regression = regress(history, self.name, lagged)
        with np.errstate(divide="ignore"):
            highest = np.log(ceiling(history)[:, None])
        parts = regression.future_link, regression.lag_coefficients, logs[:, : -LAGS - 1 : -1], unit, highest
        simulator = _Simulator(regression.pearson, *(part.astype(values.dtype) for part in parts))
        return Fit(regression.residuals, simulator, regression.notes, {"effects": regression.effects})


@dataclass(frozen=True, eq=False)
class _Simulator:
    """y = μ + √μ · r, where each path feeds its own draws back into μ."""

    pearson: np.ndarray
    link: np.ndarray
    coefficients: np.ndarray
    latest_logs: np.ndarray
    unit: np.ndarray
    highest_link: np.ndarray

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        # A ring of the last three logs: at each step, slot (k - step) % 3 holds lag k + 1.
        logs = np.repeat(self.latest_logs[:, :, None], shocks.paths, axis=2)
        for step in range(shocks.steps.stop):
            root = (np.roll(self.coefficients, -step, axis=1)[:, None] @ logs)[:, 0]
            root += self.link[:, step, None]
            np.minimum(root, self.highest_link, out=root)
            root *= 0.5
            np.exp(root, out=root)
            paths = shocks.draw(self.pearson, step)
            paths += root
            paths *= root

            newest = np.maximum(paths, 0, out=root)
            newest /= self.unit
            newest += 1
            np.log(newest, out=logs[:, (-1 - step) % LAGS])
            if step in shocks.steps:
                yield paths
