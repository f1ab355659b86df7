"""Whether a job is worked through in parts, and by which key."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from hts.data.demand import Demand
from hts.data.overrides import Overrides
from hts.engine.footprint import Extent, require_room, require_room_for_parts
from hts.engine.parts.partition import Partition
from hts.engine.parts.rules import require_within_parts
from hts.engine.plan import Plan
from hts.errors import InputError, unknown_name
from hts.execution.executor import Executor
from hts.execution.memory import Needs
from hts.models.spreading import SpreadModel
from hts.reading.files.cells import fold
from hts.reconciliation.methods import OwnCovariance, Projecting

_COMFORTABLE = 0.7
"""Of a worker's memory. At 0.8, Dask gives it no more tasks."""
_SPLIT = (
    "The whole job would not fit in memory, so it was split into {parts:,} parts, as with --split-by {key}. "
    "Its draws differ from those of a run that is not split. Name that option to get them on any machine."
)


@dataclass(frozen=True, eq=False)
class Sizing:
    """All that decides whether a job fits."""

    executor: Executor
    demand: Demand
    plan: Plan
    extent: Extent
    results: Callable[[Extent], Needs]
    """What the job keeps of so many series."""
    copies: int
    """Of the paths: one for each scenario, or for each method that is compared."""
    folds: int = 0
    overrides: Overrides | None = None

    def partition(self, asked: str | None) -> tuple[Partition | None, list[str]]:
        """By the key that is `asked` for; or, if the job would not fit, by the first that makes it fit. And notes."""
        if asked := asked or self.demand.split_by:
            if partition := self._by(key := self._key(asked)):
                return partition, []
            self.require_room()
            return None, [f"--split-by {key} gives only one part, so the job was done whole."]
        try:
            self.require_room(_COMFORTABLE)
        except InputError:
            for key in self.demand.hierarchy.columns:
                with suppress(InputError):
                    if partition := self._by(key):
                        return partition, [_SPLIT.format(parts=partition.count, key=key)]
            self.require_room()
        return None, []

    def require_room(self, share: float = 1.0) -> None:
        """For the whole job."""
        require_room(self.executor, self.plan, self.extent, self.results(self.extent), self.folds, share)

    def _key(self, asked: str) -> str:
        if not (keys := self.demand.hierarchy.columns):
            raise InputError(f"--split-by {asked} needs keys to split by. Add --structure, or leave it out.")
        if not (found := [key for key in keys if key == asked] or [key for key in keys if fold(key) == fold(asked)]):
            raise InputError(f"--split-by takes a key of --structure. {unknown_name('key', asked, keys)}")
        return found[0]

    def _by(self, key: str) -> Partition | None:
        plan, extent = self.plan, self.extent
        partition = Partition.of(self.demand.hierarchy, key, extent.most_in_a_part(plan))
        if partition.count == 1:
            return None
        _require_shareable(plan)
        if self.overrides is not None:
            require_within_parts(self.overrides, partition)
        crossing, part = partition.crossing.hierarchy, extent.of_part(max(map(len, partition.rows)))
        paths, advice = plan.horizon * plan.paths * extent.width, "lower --paths or --horizon, or split by another key"
        # Counts are kept in half their width, or less.
        cells = (1 + 2 * self.copies) * crossing.bottom.size * paths / 2
        each, here = self.results(part) | {advice: cells}, {advice: 2 * cells + partition.count * paths}
        # A backtest's scores are gathered, where a forecast's tables go to disk.
        require_room_for_parts(self.executor, plan, part, each, here | (self.results(extent) if self.folds else {}))
        return partition


def _require_shareable(plan: Plan) -> None:
    if plan.model_options.upstream and any(model.name == "stepwise" for model in plan.models):
        raise InputError("--split-by cannot serve [upstream], whose clinics may lie in other parts. Leave one out.")
    coherent = all(isinstance(model, SpreadModel) for model in plan.models)
    for method in plan.reconcilers:
        weighs_levels = isinstance(method, Projecting) and not isinstance(method, OwnCovariance)
        if not (weighs_levels or (coherent and method.idle_if_coherent)):
            raise InputError(
                f"--split-by cannot serve --reconcile {method.name}, which is defined on the whole hierarchy at once. "
                "Use mint, ols or a wls method, or leave out --split-by."
            )
