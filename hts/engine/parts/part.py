"""One part of a job, with all that a task needs of it."""

import zlib
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from hts.data.context import Context
from hts.data.demand import Demand
from hts.engine.parts.partition import Partition
from hts.engine.plan import Plan
from hts.numerics.features import grouping


@dataclass(frozen=True, eq=False)
class Part:
    number: int
    name: str
    demand: Demand
    context: Context
    rows: np.ndarray
    """(bottom,) their places among the whole's bottom series."""
    series: np.ndarray
    """(series,) their numbers in the whole."""
    crosses: np.ndarray
    """(series,) whether other parts hold some of it."""
    cells: np.ndarray
    """The cells that it has a share of."""
    cell: np.ndarray
    """(bottom,) each one's place among those."""

    @classmethod
    def of(cls, partition: Partition, number: int, demand: Demand, context: Context) -> "Part":
        rows = partition.rows[number]
        hierarchy, series = partition.whole.over(rows)
        cells, cell = np.unique(partition.crossing.cell[rows], return_inverse=True)
        name = partition.name(number)
        own = demand.of_series(rows, replace(hierarchy, total=f"all of {name}")), context.of_series(rows)
        return cls(number, name, *own, rows, series, partition.crosses[series], cells, cell)

    @property
    def into_cells(self) -> sparse.csr_array:
        """(cells, bottom)"""
        return grouping(self.cell)

    @property
    def own_series(self) -> np.ndarray:
        """`series`, with -1 for those that cross parts."""
        return np.where(self.crosses, -1, self.series)


def reseeded(plan: Plan, name: str) -> Plan:
    """With one seed, the same rows of all parts would take the same shocks."""
    return replace(plan, seed=int(np.random.SeedSequence((plan.seed, zlib.crc32(name.encode()))).generate_state(1)[0]))
