"""Make paths like what can be observed: not negative, and whole if they are counts."""

from collections.abc import Iterator

import numpy as np

from hts.engine.stages.stream import Draw, Stream, Task
from hts.reconciliation.repair import make_non_negative, round_systematically


def repairing(upstream: Stream, task: Task) -> Iterator[Draw]:
    history, site_starts = task.history, task.history.hierarchy.site_starts
    for draw in upstream(task):
        with task.stopwatch.timing("repair"):
            paths = draw.paths
            if draw.coherent:
                paths[task.silent] = 0
                if not history.signed and paths.min() < 0:
                    make_non_negative(paths, site_starts)
            elif not history.signed:
                # Against a row, numpy takes vector steps; against a number it does not.
                np.maximum(paths, np.zeros_like(paths[0]), out=paths)
            if history.counts:
                round_systematically(paths, draw.rng)
        yield draw
