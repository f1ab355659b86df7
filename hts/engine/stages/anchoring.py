"""Hold a reconciled model's total at its own forecast of the total, so that naming a structure does not move it."""

from collections.abc import Iterator
from dataclasses import dataclass

from hts.engine.stages.stream import Draw, Stage, Stream, Task


@dataclass(frozen=True, eq=False)
class Anchoring:
    reconciling: Stage

    def __call__(self, upstream: Stream, task: Task) -> Iterator[Draw]:
        totals: dict[int, float] = {}

        def noting_totals(asked: Task) -> Iterator[Draw]:
            for base in upstream(asked):
                totals[base.step] = max(base.paths[0].mean(dtype=float), 0)
                yield base

        for draw in self.reconciling(noting_totals, task):
            if draw.coherent and (reconciled := draw.paths.mean(axis=1, dtype=float).sum()) > 0:
                draw.paths[:] *= totals[draw.step] / reconciled
            yield draw
