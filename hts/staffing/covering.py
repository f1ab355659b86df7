"""The cheapest whole numbers of shifts that cover a need: minimise cost · x, with A x ≥ need."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

_MOST_NODES = 2000
"""A limit on the search that, unlike one on its time, gives the same plan on every machine."""


@dataclass(frozen=True, eq=False)
class Cover:
    crews: np.ndarray
    """(shifts,)."""
    cost: float
    bound: float
    """No plan can cost less."""


def incidence(moments: np.ndarray, begin: np.ndarray, end: np.ndarray) -> sparse.csr_array:
    """A, of shape (moments, shifts): 1 where begin ≤ moment < end. Moments may be in any order."""
    order = np.argsort(moments, kind="stable")
    first, stop = np.searchsorted(moments[order], begin), np.searchsorted(moments[order], end)
    edges = np.r_[0, np.cumsum(stop - first)]
    rows = order[np.arange(edges[-1]) + np.repeat(first - edges[:-1], stop - first)]
    return sparse.csc_array((np.ones(len(rows)), rows, edges), shape=(len(moments), len(begin))).tocsr()


def cheapest_cover(covers: sparse.csr_array, need: np.ndarray, cost: np.ndarray, tied: np.ndarray) -> Cover:
    """Shifts with the same number in `tied` get the same crews. Some shift must cover every moment with a need."""
    if not need.any():
        return Cover(np.zeros(len(cost), int), 0.0, 0.0)
    _, choice = np.unique(tied, return_inverse=True)
    tying = sparse.csr_array((np.ones(len(tied)), (np.arange(len(tied)), choice)))
    rows, most = _distinct_rows(covers @ tying, need)
    prices = cost @ tying
    solved = milp(
        prices,
        constraints=LinearConstraint(rows, lb=most),
        integrality=np.ones(len(prices)),
        options={"mip_rel_gap": 0, "node_limit": _MOST_NODES},
    )
    if solved.x is None:
        raise RuntimeError(f"No shift plan was found: {solved.message}")
    crews = solved.x.round().astype(int)[choice]
    return Cover(crews, float(cost @ crews), min(solved.mip_dual_bound, float(cost @ crews)))


def _distinct_rows(covers: sparse.csr_array, need: np.ndarray) -> tuple[sparse.csr_array, np.ndarray]:
    """Moments that the same shifts cover make one constraint, with the greatest of their needs."""
    covers.sort_indices()
    seen: dict[bytes, int] = {}
    rows = np.split(np.column_stack([covers.indices, covers.data]), covers.indptr[1:-1])
    first = np.array([seen.setdefault(row.tobytes(), moment) for moment, row in enumerate(rows)])
    most = np.zeros(len(need))
    np.maximum.at(most, first, need)
    return covers[np.flatnonzero(most)], most[most > 0]
