import numpy as np
import pandas as pd
import pytest
from hierarchicalforecast.methods import MinTrace
from scipy.optimize import nnls

import hts
from hts.data.demand import long_frame
from tests.panels import crossed, hierarchy_of
from tests.reconciliation.problems import PAIR

ORDERS, PAST = (6, 3, 2, 1), 20
BLOCKS = np.vstack([np.kron(np.eye(6 // order), np.ones(order)) for order in ORDERS])
ORDER = BLOCKS.sum(axis=1).astype(int)


def frame_of(hierarchy, start, freq="MS", **columns):
    """Each column is (series, blocks of one cycle, cycles, ...)."""
    parts = []
    for order in ORDERS:
        own = {name: each[:, order == ORDER].swapaxes(1, 2) for name, each in columns.items()}
        dates = pd.date_range(start, periods=6 * next(iter(own.values())).shape[1], freq=freq)[::order]
        part = long_frame(hierarchy.keys, dates).assign(periods=order)
        parts.append(
            part.assign(**{name: list(each.reshape(len(part), *each.shape[3:])) for name, each in own.items()})
        )
    return pd.concat(parts, ignore_index=True)


def problem(hierarchy, *paths):
    rng, summing = np.random.default_rng(0), np.kron(hierarchy.summing.toarray(), BLOCKS)
    actual = (summing @ rng.gamma(20, 1, (summing.shape[1], PAST))).reshape(hierarchy.size, -1, PAST)
    errors = np.sqrt(actual) * (rng.normal(size=actual.shape) + rng.normal(size=PAST))
    base = actual[..., :2].reshape(*actual.shape[:2], 2, *[1] * len(paths))
    return summing, base * rng.gamma(99, 0.01, (*base.shape[:3], *paths)), actual, errors


def dense_covariance(method, summing, errors):
    e = errors.reshape(-1, PAST)
    if method == "wls-var":
        return np.diag([(each[order == ORDER] ** 2).mean() for each in errors for order in ORDER])
    if method != "mint":
        return np.diag(summing.sum(axis=1) ** (method == "wls-struct"))
    sample = e @ e.T / PAST
    x, apart = e / np.sqrt(np.diag(sample))[:, None], ~np.eye(len(e), dtype=bool)
    r = x @ x.T / PAST
    shrinkage = ((x**2 @ x.T**2 - PAST * r**2) / (PAST * (PAST - 1)))[apart].sum() / (r[apart] ** 2).sum()
    return np.where(apart, (1 - shrinkage) * sample, sample)


def reconciled(hierarchy, base, method, actual, errors, freq="MS", **options):
    frame = frame_of(hierarchy, "2030-01-01", freq, **{"draws" if base.ndim == 4 else "mean": base})
    history = frame_of(hierarchy, "2010-03-01", freq, actual=actual, fitted=actual - errors)
    shuffled = [each.sample(frac=1, random_state=0) for each in (frame, history)]
    return hts.reconcile(
        shuffled[0], history=shuffled[1], structure=hierarchy.formula.text, reconcile=method, **options
    )


def beside(result, wanted):
    both = wanted.merge(result.summary(), validate="1:1")
    assert len(both) == len(wanted) == len(result.summary())
    return both


@pytest.mark.parametrize("hierarchy", [crossed(3, 2), hierarchy_of(None)])
@pytest.mark.parametrize("method", ["ols", "wls-struct", "wls-var", "mint"])
def test_points_and_their_spread_match_the_dense_formula(hierarchy, method):
    summing, base, actual, errors = problem(hierarchy)
    weighted = summing.T @ np.linalg.inv(dense_covariance(method, summing, errors))
    projection = summing @ np.linalg.solve(weighted @ summing, weighted)
    mean = (projection @ base.reshape(-1, 2)).reshape(base.shape)
    spread = np.sqrt(np.diag(projection @ dense_covariance("mint", summing, errors) @ projection.T))
    wanted = frame_of(hierarchy, "2030-01-01", wanted=mean, high=mean + 1.959963985 * spread.reshape(len(base), -1, 1))
    both = beside(reconciled(hierarchy, base, method, actual, errors, allow_negative=True), wanted)
    np.testing.assert_allclose(both[["mean", "q975"]], both[["wanted", "high"]], rtol=1e-9)


@pytest.mark.parametrize("method", ["ols", "wls-struct"])
def test_one_series_matches_hierarchicalforecast(method):
    summing, base, actual, errors = problem(alone := hierarchy_of(None))
    theirs = MinTrace(method.replace("-", "_")).fit_predict(summing, base[0])["mean"][None]
    both = beside(reconciled(alone, base, method, actual, errors, "h"), frame_of(alone, "2030-01-01", "h", hf=theirs))
    np.testing.assert_allclose(both["mean"], both["hf"], rtol=1e-9)


@pytest.mark.parametrize("method", ["bottom-up", "ols"])
def test_each_path_is_projected(method):
    summing, base, actual, errors = problem(PAIR, 70)
    cells = base.reshape(len(summing), -1)
    bottom = np.linalg.lstsq(summing, cells)[0] if method == "ols" else base[1:, ORDER == 1]
    found = np.array(reconciled(PAIR, base, method, actual, errors, "D").paths["draws"].tolist())
    np.testing.assert_allclose(found, bottom.reshape(2, 6, 2, 70).swapaxes(1, 2).reshape(-1, 70), rtol=1e-9)


def test_negative_points_get_the_least_squares_solution():
    summing, base, actual, errors = problem(PAIR)
    base[1, -1] = -300
    best = np.array([summing @ nnls(summing, each)[0] for each in base.reshape(-1, 2).T]).T.reshape(base.shape)
    both = beside(reconciled(PAIR, base, "ols", actual, errors), frame_of(PAIR, "2030-01-01", best=best))
    assert (both["best"] == 0).any()
    np.testing.assert_allclose(both["mean"], both["best"], atol=1e-7)


@pytest.mark.parametrize(
    ("change", "method", "message"),
    [
        (lambda rows: rows[1:], "ols", "no forecast for the total on 2030-01-01, with periods = 6"),
        (lambda rows: rows.query("periods < 6"), "ols", "sums of 2 periods, which do not divide the longest"),
        (lambda rows: rows.query("periods > 1"), "ols", "no row with periods = 1"),
        (lambda rows: rows.query("date < '2030-12'"), "ols", "do not fill whole sums of 2"),
        (lambda rows: rows.replace({"periods": {3: 4}}), "ols", "a row of 4 periods cannot start on 2030-04-01"),
        (lambda rows: rows.replace({"periods": {3: 0.5}}), "ols", "must be a whole number"),
        (lambda rows: rows, "erm", "does not reconcile across time"),
        (lambda rows: rows, "mint", "needs past residuals"),
    ],
)
def test_bad_sums_are_named(change, method, message):
    with pytest.raises(hts.InputError, match=message):
        hts.reconcile(change(frame_of(PAIR, "2030-01-01", mean=problem(PAIR)[1])), structure="site", reconcile=method)
