"""How many crews are on duty at each moment."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Duty:
    crews: np.ndarray
    """(hours, parts). A fraction is a crew that is away for the end of that part."""
    offsets: np.ndarray
    """(parts,) where each part starts within its hour, the first at 0."""

    @classmethod
    def hourly(cls, crews: np.ndarray) -> "Duty":
        return cls(crews[:, None], np.zeros(1))

    @property
    def widths(self) -> np.ndarray:
        return np.diff(self.offsets, append=1)

    @property
    def mean(self) -> np.ndarray:
        """(hours,) crew hours."""
        return self.crews @ self.widths

    @property
    def whole(self) -> np.ndarray:
        """(hours,) the crews that are there all through each hour."""
        return np.floor(self.crews.min(axis=1) + 1e-9).astype(int)

    def steps(self) -> tuple[np.ndarray, np.ndarray]:
        """The times at which the whole number on duty changes, and that number from then on."""
        whole = np.floor(self.crews + 1e-9)
        fraction = np.maximum(self.crews - whole, 0)
        starts = np.arange(len(whole))[:, None] + self.offsets
        times = np.stack([starts, starts + fraction * self.widths], axis=-1).ravel()
        crews = np.stack([whole + (fraction > 1e-9), whole], axis=-1).ravel().astype(np.int64)
        changes = np.diff(crews, prepend=-1) != 0
        return times[changes], crews[changes]
