"""A fitted model's simulators, with the shocks that they are to be given."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hts.errors import InputError
from hts.models.base import Coherent, Components, Shocks, Simulator

_ROUNDING = zlib.crc32(b"rounding")


@dataclass(frozen=True, eq=False)
class Simulation:
    name: str
    simulators: list[Simulator]
    source: np.ndarray
    """(series,) the row of the simulators' stacked output that serves each series."""
    days: np.ndarray
    key: tuple[int, ...]
    components: list[tuple[int, Components | None]]
    """Each block's size, and what explains it."""
    by_day: bool
    """Whether it forecasts days in a run by the hour."""

    @property
    def paths(self) -> int:
        return self.days.shape[1]

    @property
    def is_coherent(self) -> bool:
        return isinstance(self.simulators[0], Coherent)

    def rng(self, step: int) -> np.random.Generator:
        return np.random.default_rng((*self.key, _ROUNDING, step))

    def bottom_paths(self, steps: range) -> Iterator[np.ndarray]:
        """(bottom, paths) for each step, if it is coherent."""
        (simulator,) = self.simulators
        assert isinstance(simulator, Coherent)
        return simulator.bottom(Shocks(self.days, steps, self.key))

    def base_paths(self, steps: range, dtype: np.dtype) -> Iterator[np.ndarray]:
        """(series, paths) for each step, in one array that is used again."""
        shocks = Shocks(self.days, steps, self.key)
        streams = [iter(simulate(shocks)) for simulate in self.simulators]
        firsts = np.unique(self.source, return_index=True)[1]
        twins = np.flatnonzero(firsts[self.source] != np.arange(len(self.source)))
        places = np.split(firsts, np.cumsum([series for series, _ in self.components])[:-1])
        paths = np.empty((len(self.source), shocks.paths), dtype)
        for step in steps:
            for stream, rows in zip(streams, places, strict=True):
                if (part := np.asarray(next(stream, ()))).shape != (len(rows), shocks.paths):
                    raise InputError(
                        f"The model {self.name} gave paths of shape {part.shape} at step {step}, not "
                        f"{(len(rows), shocks.paths)}. Its simulator must yield (series, paths) for each step."
                    )
                paths[rows] = part
            paths[twins] = paths[firsts[self.source[twins]]]
            yield paths
