"""From a model's base paths to each method's, across the series."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hts.engine.stages.stream import Draw, Stream, Task
from hts.errors import InputError
from hts.reconciliation.base import BottomMap
from hts.reconciliation.sampling import Sampler


@dataclass(frozen=True, eq=False)
class Reconciling:
    maps: dict[str, BottomMap]
    """By method, but for those that would leave a coherent model's paths as they are."""

    def __call__(self, upstream: Stream, task: Task) -> Iterator[Draw]:
        for step, _, base, _, _ in upstream(task):
            for method in task.methods:
                rng, coherent = task.simulation.rng(step), method != "base" or task.simulation.is_coherent
                with task.stopwatch.timing("reconcile"):
                    paths = self._bottom(task, method, base, rng) if coherent else base
                yield own_draw(task, step, method, paths, coherent)._replace(rng=rng)

    def _bottom(self, task: Task, method: str, base: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        level = task.history.hierarchy.bottom
        if method not in self.maps:
            return base[level.rows]
        if isinstance(bottom_map := self.maps[method], Sampler):
            bottom, account = bottom_map.draw(base, rng)
            task.accounts.setdefault((task.simulation.name, method), []).append(account)
            return bottom
        bottom, wanted = bottom_map(base), (level.size, base.shape[1])
        if np.shape(bottom) != wanted:
            raise InputError(
                f"The method {method} gave shape {np.shape(bottom)}. It must give (bottom, paths), {wanted}."
            )
        return bottom


def own_draw(task: Task, step: int, method: str, paths: np.ndarray, coherent: bool) -> Draw:
    """With paths that can be changed in place, and leave the base paths whole for the other methods."""
    if coherent:
        paths = np.require(paths, task.history.values.dtype, ["C", "O", "W"])
    else:
        paths = np.array(paths, order="C", copy=len(task.methods) > 1 or None)
    return Draw(step, method, paths, coherent, task.simulation.rng(step))


def alike_by_every_method(upstream: Stream, task: Task) -> Iterator[Draw]:
    """For paths that no method would move."""
    task.stopwatch.add({"reconcile": 0.0})
    return (draw._replace(method=method) for draw in upstream(task) for method in task.methods)
