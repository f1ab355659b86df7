"""Made-up base forecasts, and `hts.reconcile` on plain arrays."""

import numpy as np
import pandas as pd

import hts
from hts.data.demand import long_frame
from tests.panels import hierarchy_of

PAIR = hierarchy_of("site", ("a",), ("b",))
TREE = hierarchy_of("region/site", ("n", "a"), ("n", "b"), ("s", "c"), ("s", "d"))


def reconcile(hierarchy, base, method, actual=None, fitted=None, shuffle=None, **options):
    """`base` is (series, dates) or (series, dates, paths)."""
    dates = pd.date_range("2030-01-01", periods=np.shape(base)[1])
    frame = long_frame(hierarchy.keys, dates)
    frame = (
        frame.assign(draws=list(base.reshape(len(frame), -1)))
        if np.ndim(base) == 3
        else frame.assign(mean=np.ravel(base))
    )
    if actual is not None:
        options["history"] = long_frame(
            hierarchy.keys, pd.date_range("2020-01-01", periods=actual.shape[1]), actual=actual, fitted=fitted
        )
    if shuffle is not None:
        frame = frame.sample(frac=1, random_state=shuffle).iloc[:, ::-1]
        options["history"] = options["history"].sample(frac=1, random_state=shuffle)
    return hts.reconcile(frame, structure=hierarchy.formula.text, reconcile=method, **options)


def made_up(hierarchy, seed=0):
    """Base forecasts, actual and fitted values."""
    rng = np.random.default_rng(seed)
    actual = hierarchy.aggregate(rng.gamma(20, 1, (hierarchy.bottom.size, 63)) + rng.gamma(9, 1, 63))
    fitted = actual.mean(axis=1, keepdims=True) * rng.gamma(400, 1 / 400, actual.shape)
    return fitted[:, 60:], actual[:, :60], fitted[:, :60]


def drawn(result):
    """(bottom, dates, paths)"""
    draws = np.array(result.paths["draws"].tolist())
    return draws.reshape(-1, result.record["settings"]["horizon"], draws.shape[1])
