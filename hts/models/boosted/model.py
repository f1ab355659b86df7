"""One regression over all series and horizons, by any scikit-learn regressor."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingRegressor
from threadpoolctl import threadpool_limits

from hts.errors import InputError
from hts.models.base import Fit, Model, Shocks
from hts.models.boosted.features import Features
from hts.models.bootstrap import without_gaps
from hts.models.history import History

_EXAMPLES = 100_000
_ROWS_AT_ONCE = 250_000
_RESIDUAL_DAYS = 365
_LEAST_RESIDUALS = 60
_SHUT = 0.01
"""A ratio to a smaller profile than this is all noise."""


class Boosted(Model):
    """Learns each value's ratio to a stable baseline, from examples drawn across the hierarchy.

    The default is gradient boosting with Poisson loss. Give any scikit-learn `regressor` in its place,
    with a `name` for the results.
    """

    block_size = None
    uses = frozenset({"covariates"})

    def __init__(self, regressor: Any = None, name: str = "boosted") -> None:
        self.regressor, self.name = regressor, name

    def fit(self, history: History) -> Fit:
        history.require_non_negative(self.name)
        features, rng = Features(history), history.rng(self.name, "examples")
        periods, horizon = history.periods, history.horizon
        first = periods - min(max(round(_RESIDUAL_DAYS / history.freq.days), _LEAST_RESIDUALS), periods // 2)
        with threadpool_limits(1, "openmp"):
            # Trees remember their examples, so honest residuals come from ones that never saw these periods.
            regressor = self._train(features, history, first, rng)
            fitted = np.full(history.values.shape, np.nan)
            fitted[:, first:] = _predict(regressor, features, np.arange(first, periods), np.ones(1, int))
            regressor = self._train(features, history, periods, rng)
            mean = _predict(regressor, features, np.full(1, periods), np.arange(1, horizon + 1))

        residuals, dtype = history.residuals(fitted), history.values.dtype
        spread = np.sqrt(np.maximum(fitted, 0.2 * fitted[:, first:].mean(axis=1, keepdims=True)))
        pearson = without_gaps((residuals / np.where(spread > 0, spread, 1)).astype(dtype))
        return Fit(residuals, _Simulator(mean.astype(dtype), pearson, _persistence(features, history).astype(dtype)))

    def _train(self, features: Features, history: History, periods: int, rng: np.random.Generator) -> Any:
        """A regressor fitted to the first `periods`, or None if they hold no demand."""
        size = history.values.mean(axis=1, dtype=float)
        if not size.any():
            return None
        # Under Poisson loss a ratio counts in proportion to its level. Drawing nearly so does the same
        # for any regressor, and leaves sparse series enough examples.
        chance = size**0.75 / (size**0.75).sum()
        count = min(_EXAMPLES, 3 * len(size) * periods)
        series = rng.choice(len(size), count, p=chance)
        # Squaring favours short horizons, where the most recent values matter.
        lead = 1 + (rng.random(count) ** 2 * min(history.horizon, periods // 2)).astype(int)
        known = rng.integers(max(min(history.freq.season, periods // 4), 1), periods - lead + 1)
        target = known + lead - 1
        usable = history.observed[series, target] & (features.profile[series, target] > _SHUT)
        series, known, lead = series[usable], known[usable], lead[usable]

        table, baseline = features.at(series, known, lead)
        ratio = history.values[series, target[usable]] / baseline
        if not ratio.any():
            return None
        default = HistGradientBoostingRegressor(
            loss="poisson",
            learning_rate=0.08,
            max_iter=40,
            max_leaf_nodes=12,
            min_samples_leaf=max(count // 50, 20),
            early_stopping=False,
            random_state=int(rng.integers(2**31)),
        )
        regressor = default if self.regressor is None else _seeded(self.regressor, rng)
        return regressor.fit(table, ratio)


def _seeded(regressor: Any, rng: np.random.Generator) -> Any:
    """A copy in which every `random_state` that was left unset follows the run's seed."""
    copy = clone(regressor)
    unset = [name for name, value in copy.get_params().items() if name.endswith("random_state") and value is None]
    return copy.set_params(**{name: int(rng.integers(2**31)) for name in unset})


def _predict(regressor: Any, features: Features, known: np.ndarray, lead: np.ndarray) -> np.ndarray:
    """(series, columns) forecasts, `lead` periods on from the first `known`; the two broadcast."""
    known, lead = np.broadcast_arrays(known, lead)
    mean = np.zeros((len(features.size), len(known)))
    rows = np.flatnonzero(features.size > 0)
    if regressor is not None:
        for block in np.array_split(rows, -(-len(rows) * len(known) // _ROWS_AT_ONCE)):
            table, baseline = features.at(
                block.repeat(len(known)), np.tile(known, len(block)), np.tile(lead, len(block))
            )
            if (ratio := np.asarray(regressor.predict(table))).shape not in {(len(table),), (len(table), 1)}:
                raise InputError(
                    f"The regressor predicted an array of shape {ratio.shape} for {len(table)} rows. "
                    "Give one that predicts one number for each row."
                )
            mean[block] = (np.maximum(ratio.ravel(), 0) * baseline).reshape(len(block), -1)
    return mean


def _persistence(features: Features, history: History) -> np.ndarray:
    """(series,) the share α of a shock that lasts, from error variance ∝ 1 + (h - 1)·α² for the baseline."""
    lead = min(history.horizon, history.periods // 3)
    lead -= (lead - 1) % history.freq.season if history.freq.name == "day" else 0
    if lead < 2:
        return np.zeros(len(features.size))
    known = np.arange(lead, history.periods - lead + 1)
    series = np.arange(len(features.size))[:, None]
    near, far = (
        ((history.values[:, known + each - 1] - features.baseline(series, known, each)) ** 2).mean(axis=1)
        for each in (1, lead)
    )
    return np.sqrt(np.clip((far / np.where(near > 0, near, np.inf) - 1) / (lead - 1), 0, 1))


@dataclass(frozen=True, eq=False)
class _Simulator:
    """y = μ + √μ · (r + α Σ earlier r), with r a Pearson residual."""

    mean: np.ndarray
    pearson: np.ndarray
    persistence: np.ndarray

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        carried = np.zeros((len(self.mean), shocks.paths), self.mean.dtype)
        for step in range(shocks.steps.stop):
            shock, mean = shocks.draw(self.pearson, step), self.mean[:, step, None]
            if step in shocks.steps:
                yield mean + np.sqrt(mean) * (shock + carried)
            carried += self.persistence[:, None] * shock
