"""The start of every stream: a model's own paths."""

from collections.abc import Iterator

import numpy as np

from hts.engine.stages.stream import Draw, Task


def base_draws(task: Task) -> Iterator[Draw]:
    return _finite(task.simulation.base_paths(task.steps, task.history.values.dtype), task, coherent=False)


def bottom_draws(task: Task) -> Iterator[Draw]:
    """Of a model whose paths add up by themselves."""
    return _finite(task.simulation.bottom_paths(task.steps), task, coherent=True)


def _finite(stream: Iterator[np.ndarray], task: Task, coherent: bool) -> Iterator[Draw]:
    """One series' NaN would spread to all, so it falls back to naive."""
    history, simulation = task.history, task.simulation
    first = history.hierarchy.bottom.rows.start if coherent else 0
    for step in task.steps:
        with task.stopwatch.timing("simulate"):
            paths = next(stream)
            if not np.isfinite([paths.min(), paths.max()]).all():
                rows = np.flatnonzero(~np.isfinite(paths).all(axis=1))
                paths[rows] = history.values[np.ix_(first + rows, simulation.days[step] % history.periods)]
                task.failed.update((first + rows).tolist())
        yield Draw(step, "base", paths, coherent, simulation.rng(step))
