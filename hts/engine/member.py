"""One fitted model of the ensemble, and the stages that its paths pass through."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import pandas as pd

from hts.engine.simulation import Simulation
from hts.engine.stages.stream import Draw, Stage, Stream, Task


@dataclass(frozen=True, eq=False)
class FitReport:
    """What a fitted model has to say, which is small enough to bring back from a worker."""

    notes: list[str]
    tables: dict[str, pd.DataFrame]
    seconds: dict[str, float]


@dataclass(frozen=True, eq=False)
class Member:
    simulation: Simulation
    start: Stream
    stages: list[Stage]
    unmoved_by: frozenset[str]
    """The methods, with `base`, that all leave its paths as they are."""
    report: FitReport

    def stream(self, task: Task) -> Iterator[Draw]:
        """For each step, and then each method."""
        stream = self.start
        for stage in self.stages:
            stream = partial(stage, stream)
        return stream(task)
