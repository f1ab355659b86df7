"""Turn one period's high series into alarms: one for each event, named by its most specific series."""

import numpy as np
from scipy import sparse

_EXPLAINED = 2.5
"""A part explains its whole if the rest of the whole is within this many standard deviations."""
_STANDS_OUT = 4.0


def group_alarms(
    members: sparse.csr_array,
    score: np.ndarray,
    window: np.ndarray,
    observed: np.ndarray,
    expected: np.ndarray,
    variance: np.ndarray,
) -> list[tuple[int, int]]:
    """For each event, the series that names it and how many others it accounts for.

    `members` holds the high series' rows of the summing matrix, coarse before fine. `observed`, `expected`
    and `variance` are (high series, periods), ending at this period.
    """
    shared = (members @ members.T).toarray()
    size = np.diag(shared)
    order = np.arange(len(size))
    # Identical series count as parts of those before them, so the finest level gives the name.
    inside = (shared == size) & ((size < size[:, None]) | (order > order[:, None]))
    left, alarms = np.ones(len(size), bool), []
    while left.any():
        leader = named = int(np.flatnonzero(left)[score[left].argmax()])
        seen, usual, noise = (
            np.nansum(each[:, -int(window[leader]) :], axis=1) for each in (observed, expected, variance)
        )
        excess = seen - usual
        while True:
            rest = np.sqrt(np.maximum(noise[named] - noise, 0))
            explains = inside[named] & left & (excess[named] - excess <= _EXPLAINED * rest + 1e-6 * abs(excess[named]))
            if not explains.any():
                break
            named = int(np.flatnonzero(explains)[score[explains].argmax()])

        # A part that rose far more than the whole that it belongs to is an event of its own.
        rise = max(seen[named] / max(usual[named], 1e-12), 1)
        apart = inside[named] & (seen - rise * usual > _STANDS_OUT * np.sqrt(rise * noise))
        group = left & (shared[named] > 0) & ~apart
        group[leader] = True
        alarms.append((named, int(group.sum()) - 1))
        left &= ~group
    return alarms
