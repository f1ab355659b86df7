"""Take sampling noise out of paths, by moving them a little toward what is known of their distribution."""

import numpy as np


def match_means(counts: np.ndarray, means: np.ndarray) -> None:
    """Bring each row of (series, paths) `counts` to its mean, in place.

    A surplus is thinned in proportion, and a shortfall is added evenly. Once rounded at random, that removes or
    adds single events, so a rare series keeps its shape.
    """
    drawn = counts.mean(axis=1, dtype=float)
    counts *= np.divide(means, drawn, out=np.ones_like(drawn), where=drawn > means).astype(counts.dtype)[:, None]
    counts += np.maximum(means - drawn, 0).astype(counts.dtype)[:, None]


def match_total(counts: np.ndarray, pilot: np.ndarray) -> None:
    """Scale each path of (series, paths) `counts`, in place, so that their totals take the quantiles of `pilot`.

    `pilot` holds a multiple of `paths` draws of the total. Each path keeps its rank, and the mean stays as it is.
    """
    totals = counts.sum(axis=0, dtype=float)
    wanted = np.empty_like(totals)
    wanted[np.argsort(totals, kind="stable")] = np.sort(pilot).reshape(len(totals), -1).mean(axis=1)
    wanted[totals == 0] = 0
    if wanted.any():
        wanted *= totals.sum() / wanted.sum()
        counts *= np.divide(wanted, totals, out=np.ones_like(totals), where=totals > 0).astype(counts.dtype)
