"""The cheapest whole numbers of shifts that cover a need: minimise cost · x, with A x ≥ need."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

_MOST_NODES = 2000
"""A limit on the search that, unlike one on its time, gives the same plan on every machine."""
_TIE_BREAK = 1e-6
_GOLDEN = (5**0.5 - 1) / 2
_SCALE = 1000
"""The mean price that the solver sees, so that a tie-break is above its tolerance."""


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


def tying_matrix(tied: np.ndarray) -> sparse.csr_array:
    """(shifts, choices). Shifts with the same number in `tied` are one choice, and get the same crews."""
    _, choice = np.unique(tied, return_inverse=True)
    return sparse.csr_array((np.ones(len(tied)), (np.arange(len(tied)), choice)))


def preference(kind: np.ndarray) -> np.ndarray:
    """Many plans are often equally cheap. This slight fixed factor on each kind's cost makes the days more alike."""
    return 1 + _TIE_BREAK * (kind * _GOLDEN % 1)


def cheapest_cover(
    covers: sparse.csr_array, need: np.ndarray, cost: np.ndarray, kind: np.ndarray, tied: np.ndarray
) -> Cover:
    """Some shift must cover every moment with a need. Shifts with the same number in `tied` get the same crews."""
    if not need.any():
        return Cover(np.zeros(len(cost), int), 0.0, 0.0)
    tying = tying_matrix(tied)
    rows, most = _distinct_rows(covers @ tying, need)
    prices = (cost / cost.mean() * preference(kind) * _SCALE) @ tying
    solve = partial(milp, prices, constraints=LinearConstraint(rows, lb=most))
    # Where each shift is one run of moments and none are tied, the best plan in real numbers is already whole.
    solved = solve(options={"presolve": False})
    least = solved.fun
    if not np.allclose(solved.x, solved.x.round(), rtol=0):
        solved = solve(integrality=np.ones(len(prices)), options={"mip_rel_gap": _TIE_BREAK, "node_limit": _MOST_NODES})
        least = solved.mip_dual_bound
    crews = solved.x.round().astype(int)[tying.indices]
    bound = least * cost.mean() / _SCALE / (1 + _TIE_BREAK)
    return Cover(crews, float(cost @ crews), min(bound, float(cost @ crews)))


def first_alike(covers: sparse.csr_array) -> np.ndarray:
    """For each moment, the first that the same shifts cover."""
    covers.sort_indices()
    seen: dict[bytes, int] = {}
    rows = np.split(np.column_stack([covers.indices, covers.data]), covers.indptr[1:-1])
    return np.array([seen.setdefault(row.tobytes(), moment) for moment, row in enumerate(rows)])


def _distinct_rows(covers: sparse.csr_array, need: np.ndarray) -> tuple[sparse.csr_array, np.ndarray]:
    """Moments that are alike make one constraint, with the greatest of their needs."""
    most = np.zeros(len(need))
    np.maximum.at(most, first_alike(covers), need)
    return covers[np.flatnonzero(most)], most[most > 0]
