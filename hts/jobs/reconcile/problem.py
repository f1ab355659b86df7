"""One model's forecasts as a problem for a reconciler: cells by columns, with a column for each cycle and path.

Without sums over time a cycle is one period, and a cell is a series.
"""

from dataclasses import dataclass

import numpy as np

from hts.data.base_forecasts import BaseForecasts, ByOrder, ModelForecasts
from hts.reconciliation.base import BottomMap, Evidence, Reconciler
from hts.reconciliation.covariance import Covariance
from hts.reconciliation.cycle import Cycle
from hts.reconciliation.methods import Projecting
from hts.reconciliation.temporal import cell_covariance, cell_evidence, cell_map


@dataclass(frozen=True, eq=False)
class Problem:
    cycle: Cycle
    cells: np.ndarray
    """(cells, cycles, paths)"""
    evidence: Evidence
    """With cells for its series."""
    reconciler: Reconciler
    bottom_map: BottomMap

    @classmethod
    def of(cls, base: BaseForecasts, model: ModelForecasts, reconciler: Reconciler, signed: bool) -> "Problem":
        hierarchy, cycle = base.hierarchy, Cycle.of(model.values, "The column periods")
        cells = _as_cells(cycle, model.values)
        residuals = None if model.residuals is None else _as_cells(cycle, model.residuals)
        seen = cells if base.actual is None else base.actual
        counts = base.sampled and not signed and not (seen > np.floor(seen)).any()
        if cycle.length == 1:
            evidence = Evidence(
                hierarchy.summing, hierarchy.level_rows, residuals, base.actual, signed, counts, len(base.dates)
            )
            return cls(cycle, cells, evidence, reconciler, reconciler.fit(evidence))
        structure = Evidence(hierarchy.summing, hierarchy.level_rows, signed=signed, counts=counts)
        evidence = cell_evidence(structure, cycle, residuals)
        bottom_map = cell_map(structure, cycle, cell_covariance(reconciler, evidence, cycle))
        return cls(cycle, cells, evidence, reconciler, bottom_map)

    def covariance(self) -> Covariance | None:
        """The W that it projects under, if it does."""
        if self.cycle.length > 1:
            return cell_covariance(self.reconciler, self.evidence, self.cycle)
        return self.reconciler.covariance(self.evidence) if isinstance(self.reconciler, Projecting) else None

    def by_period(self, bottom: np.ndarray) -> np.ndarray:
        """(bottom × length, cycles, paths) to (bottom, periods, paths)."""
        _, cycles, paths = bottom.shape
        return (
            bottom.reshape(-1, self.cycle.length, cycles, paths)
            .swapaxes(1, 2)
            .reshape(-1, cycles * self.cycle.length, paths)
        )


def _as_cells(cycle: Cycle, by_order: ByOrder) -> np.ndarray:
    """Each order's (series, blocks, ...) to (cells, cycles, ...)."""
    return cycle.join(
        {
            order: each.reshape(len(each), -1, cycle.length // order, *each.shape[2:]).swapaxes(1, 2)
            for order, each in by_order.items()
        }
    )
