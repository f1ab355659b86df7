"""The paths of the series that cross parts, streamed again from the parts' sums as if models gave them."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from hts.engine.member import FitReport, Member
from hts.engine.parts.top import Top
from hts.engine.paths import PathStream
from hts.engine.plan import Plan
from hts.engine.simulation import Simulation
from hts.engine.stages.sharing import Paths
from hts.engine.stages.stream import Draw, Task


def crossing_stream(
    top: Top, plan: Plan, methods: Sequence[str], sums: Paths, unmoved_by: Sequence[frozenset[str]]
) -> PathStream:
    """`sums` are of the cells. Unreconciled paths do not add up, so those are the series' own, from the `top`."""
    members, nothing = [], np.arange(0)
    for model, paths, columns, unmoved in zip(
        plan.models, plan.path_counts, plan.path_columns, unmoved_by, strict=True
    ):
        unreconciled = {} if "base" in unmoved else {"base": top.of_cells.spans[0]["base"]}
        simulation = Simulation(model.name, [], nothing, np.empty((0, paths)), (0,), [], False)
        start = partial(_replayed, {**sums, **unreconciled}, columns, bool(unreconciled))
        members.append(Member(simulation, start, [], unmoved, FitReport([], {}, {})))
    return PathStream(members, top.survey.of_cells.history, nothing, methods, range(plan.horizon))


def _replayed(stored: Paths, columns: slice, has_base: bool, task: Task) -> Iterator[Draw]:
    for step in task.steps:
        for method in task.methods:
            paths = stored[method][step, :, columns].astype(task.history.values.dtype)
            yield Draw(step, method, paths, method != "base" or not has_base, task.simulation.rng(step))
