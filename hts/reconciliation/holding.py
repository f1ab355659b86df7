"""Hold some series' means at given values, and move everything else to fit."""

import numpy as np
from scipy import sparse

_MOST_ROUNDS = 100
_TOLERANCE = 1e-7


def held_means(
    means: np.ndarray, held: sparse.csr_array, targets: np.ndarray, signed: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The (bottom,) means nearest to `means` with held · means = targets, and a mask of those in conflict.

    Each series gives way in proportion to its size, so a change to a total scales its parts alike.
    Targets conflict if they cannot all hold, or would need a negative mean.
    """
    size = max(np.abs(means).max(), np.abs(targets).max(), 1e-300)
    give = np.abs(means) + 1e-6 * size / len(means)
    multipliers = np.zeros(len(targets))
    for _ in range(_MOST_ROUNDS):
        free = means + give * (held.T @ multipliers)
        moved = free if signed else np.maximum(free, 0)
        shortfall = targets - held @ moved
        if not (unmet := np.abs(shortfall) > _TOLERANCE * size).any():
            break
        # A Newton step on the multipliers, in which series that have reached zero hardly count.
        slope = give if signed else np.where(free >= 0, give, 1e-4 * give)
        multipliers += np.linalg.lstsq((held * slope @ held.T).toarray(), shortfall, rcond=1e-13)[0]
    # A target that was met at the cost of one that shares its series is part of the contradiction.
    return moved, held @ (held.T @ unmet) > 0


def move_paths(paths: np.ndarray, means: np.ndarray, signed: bool) -> None:
    """Shift (series, paths) in place to these means, which keeps their spread as far as zero allows."""
    paths += (means - paths.mean(axis=1, dtype=float))[:, None]
    if not signed:
        np.maximum(paths, 0, out=paths)
        reached = paths.mean(axis=1, dtype=float)
        paths *= np.divide(means, reached, out=np.zeros_like(means), where=reached > 0)[:, None]
