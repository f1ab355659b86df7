"""What a model is."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from hts.models.history import History


@dataclass(frozen=True, eq=False)
class Shocks:
    """The randomness of one model's paths. Every series takes its shock from the same past period."""

    days: np.ndarray
    """(horizon, paths) the training period that each step of each path draws."""
    steps: range
    """The steps to yield, from 0. A model with state runs from step 0 and keeps quiet until these."""
    key: tuple[int, ...]

    @property
    def paths(self) -> int:
        return self.days.shape[1]

    def draw(self, residuals: np.ndarray, step: int) -> np.ndarray:
        """(series, time) residuals without gaps to (series, paths) shocks."""
        return residuals.take(self.days[step], axis=1, mode="clip")

    def rng(self, *part: int) -> np.random.Generator:
        """For any other randomness. Key it by step, so that it does not depend on `steps`."""
        return np.random.default_rng((*self.key, len(part), *part))


Simulator = Callable[[Shocks], Iterator[np.ndarray]]
"""Yields (series, paths) for each of `shocks.steps`. It may run on several threads at once."""
Components = Callable[[np.ndarray], Mapping[str, np.ndarray]]
"""Takes positions in the block, and gives named (positions, horizon) amounts that add up to the model's means."""


@dataclass(frozen=True, eq=False)
class Coherent:
    """A `Simulator` of the whole hierarchy whose paths add up, so that most methods have nothing to reconcile."""

    bottom: Simulator
    """Yields the bottom series alone, never negative. Each array is the receiver's to change until the next."""
    summing: sparse.csr_array

    def __call__(self, shocks: Shocks) -> Iterator[np.ndarray]:
        return (self.summing @ paths for paths in self.bottom(shocks))


@dataclass(frozen=True, eq=False)
class Fit:
    residuals: np.ndarray
    """(series, time) actual minus one-step fitted value; NaN where there is none."""
    simulate: Simulator
    notes: Mapping[str, np.ndarray | None] = field(default_factory=dict)
    """Remarks and fallbacks, each with a mask of the series it concerns, or None if it is general."""
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    """Written to the run folder. An index named `series`, of positions in the block, becomes keys."""
    components: Components | None = None
    """Why it expects what it does, with `level` first. Whatever they leave unexplained is listed beside them."""


class Model(ABC):
    """Subclass this and pass an instance in `models`."""

    block_size: int | None = 256
    """How many series one call of `fit` gets. None gives it the whole hierarchy, in order."""
    holds_gil: bool = False
    """Whether fitting is mostly Python, and so needs processes rather than threads."""
    uses: frozenset[str] = frozenset({"weather", "covariates"})
    """The optional inputs that it may read. A run says so when no model reads one that was given."""
    within_day: bool = False
    """Whether it learns from periods shorter than a day, of which it then gets the last 52 weeks.

    Otherwise it gets their days' totals and forecasts days, which the engine splits.
    """

    @cached_property
    def name(self) -> str:
        return type(self).__name__

    @abstractmethod
    def fit(self, history: History) -> Fit: ...
