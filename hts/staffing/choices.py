"""What a plan may choose for one pool: the crews of each hour, or those of each shift."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from hts.staffing.covering import first_alike
from hts.staffing.duty import Duty


@dataclass(frozen=True, eq=False)
class Choices:
    covers: sparse.csr_array
    """(hours × parts, choices): 1 where a crew of that choice is on duty."""
    offsets: np.ndarray
    """(parts,) where each part starts within its hour."""
    cost: np.ndarray
    """(choices,) of one crew, for its time within the horizon."""
    available: float = 1
    """The share of rostered time that is left after the allowance."""

    @classmethod
    def hourly(cls, hours: int) -> "Choices":
        return cls(sparse.eye_array(hours, format="csr"), np.zeros(1), np.ones(hours))

    @cached_property
    def widths(self) -> np.ndarray:
        """(hours × parts,) in hours."""
        return np.resize(np.diff(self.offsets, append=1), self.covers.shape[0])

    @cached_property
    def stretches(self) -> tuple[sparse.csr_array, np.ndarray]:
        """Parts that the same choices cover make one stretch. Gives their `covers`, and each part's stretch."""
        first, stretch = np.unique(first_alike(self.covers), return_inverse=True)
        return self.covers[first], stretch.reshape(-1, len(self.offsets))

    def on_duty(self, crews: np.ndarray) -> Duty:
        return Duty((self.covers @ crews).reshape(-1, len(self.offsets)) * self.available, self.offsets)


def to_roster(needed: np.ndarray, available: float) -> np.ndarray:
    return np.ceil(needed / available - 1e-9).astype(int)
