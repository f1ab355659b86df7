"""A temporal hierarchy: one cycle of periods, and its sums over blocks of several lengths."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from hts.errors import InputError


@dataclass(frozen=True)
class Cycle:
    """A cell is one series over one block. Cells stand order by order, and within an order series by series.

    The bottom series' single periods thus come last, as the bottom of any summing matrix does.
    """

    orders: tuple[int, ...]
    """The periods in each kind of block, from the whole cycle down to 1."""

    @classmethod
    def of(cls, orders: Iterable[int], source: str) -> "Cycle":
        """`source` names what gave the orders."""
        ordered = tuple(sorted({1, *map(int, orders)}, reverse=True))
        if odd := [order for order in ordered if ordered[0] % order]:
            raise InputError(
                f"{source} has sums of {odd[0]} periods, which do not divide the longest, of {ordered[0]}. "
                "Use lengths that do, such as 7 and 28."
            )
        return cls(ordered)

    @property
    def length(self) -> int:
        return self.orders[0]

    @property
    def cells(self) -> int:
        """Of one series."""
        return sum(self.length // order for order in self.orders)

    def summing(self, summing: sparse.csr_array) -> sparse.csr_array:
        """(cells, bottom × length) S ⊗ T for each order's T, which sums periods into blocks."""
        return sparse.csr_array(sparse.vstack([sparse.kron(summing, self.blocks(k), "csr") for k in self.orders]))

    def blocks(self, order: int) -> np.ndarray:
        """T, of shape (blocks, length)."""
        return np.eye(self.length // order, dtype=np.float32).repeat(order, axis=1)

    def join(self, by_order: Mapping[int, np.ndarray]) -> np.ndarray:
        """Each order's (series, blocks, ...) to (cells, ...)."""
        return np.concatenate([by_order[order].reshape(-1, *by_order[order].shape[2:]) for order in self.orders])

    def split(self, cells: np.ndarray) -> dict[int, np.ndarray]:
        """The reverse of `join`, as views."""
        blocks = self.length // np.array(self.orders)
        series = len(cells) // self.cells
        parts = np.split(cells, series * blocks.cumsum()[:-1])
        shapes = [(series, count, cells.shape[1]) for count in blocks]
        return {order: part.reshape(shape) for order, part, shape in zip(self.orders, parts, shapes, strict=True)}


def block_sums(values: np.ndarray, order: int) -> np.ndarray:
    """(series, time, ...) to (series, time / order, ...)."""
    return values.reshape(len(values), values.shape[1] // order, order, *values.shape[2:]).sum(axis=2)
