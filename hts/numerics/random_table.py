"""Random numbers as runs read from one shuffled table, which costs far less than drawing each.

The table is a ring, and each run starts at a random place. So at any one position, such as a path, the runs are
independent draws from the table.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

_LEAST_SIZE = 2**18


class RandomTable(NamedTuple):
    uniforms: np.ndarray
    """Evenly spread over (0, 1) and shuffled. The first run's worth is repeated at the end, to close the ring."""
    normals: np.ndarray
    """Their normal quantiles."""
    size: int

    def starts(self, rng: np.random.Generator, *shape: int) -> np.ndarray:
        """The starts of that many runs."""
        return rng.integers(self.size, size=shape, dtype=np.int32)


@lru_cache(maxsize=4)
def table_for(length: int) -> RandomTable:
    """A table for runs of up to this length. It is always the same one, since the randomness is in the starts."""
    size = max(_LEAST_SIZE, 4 * length)
    uniforms = np.resize((np.random.default_rng(size).permutation(size) + 0.5) / size, size + length)
    return RandomTable(uniforms.astype(np.float32), ndtri(uniforms).astype(np.float32), size)
