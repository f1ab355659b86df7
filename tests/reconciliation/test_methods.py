"""Every method through `hts.reconcile`, against hierarchicalforecast and against plain formulas."""

import numpy as np
import pandas as pd
import pytest
from hierarchicalforecast import methods as peer
from hierarchicalforecast.utils import aggregate
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import hts
from hts.data.demand import long_frame
from hts.models.ets import Ets
from hts.reconciliation.covariance import factor_covariance
from hts.reconciliation.proportions import PROPORTIONS
from tests.panels import column_of, crossed, demand_of, draws_of, hierarchy_of, history_of, score_of, service

PROJECTIONS = ["ols", "wls-struct", "wls-var", "mint", "mint-sample", "mint-factor"]
PAIR = hierarchy_of("site", ("a",), ("b",))
REAL = {"tourism": "tourism/quarterly.csv.gz", "prison": "prison/population.csv"}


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


def peers(tree):
    found = {"bottom-up": peer.BottomUp(), "erm": peer.ERM("closed"), "mint": peer.MinTrace("mint_shrink")}
    found |= {name: peer.MinTrace(name.replace("-", "_")) for name in ("ols", "wls-struct", "wls-var")}
    for kind in PROPORTIONS if tree else ():
        found[f"top-down:{kind}"] = peer.TopDown(kind.replace("-", "_"))
        found[f"middle-out:{kind}"] = peer.MiddleOut(tree, kind.replace("-", "_"))
    return found


@pytest.mark.parametrize(
    ("data", "structure", "tree"),
    [
        ("tourism", "State/Region*Purpose", None),
        ("tourism", "State/Purpose", "State"),
        ("prison", "state*gender*legal", None),
        ("prison", "state/gender", "state"),
    ],
)
def test_every_shared_method_agrees_with_hierarchicalforecast(shared_data, data, structure, tree):
    demand = hts.read(shared_data / REAL[data], structure=structure)
    history, hierarchy = history_of(demand, horizon=8), demand.hierarchy
    actual = history.values.astype(float)
    # The noise keeps the sample covariance regular where ETS is a random walk for a parent and its children.
    fitted = (actual - Ets().fit(history).residuals) * np.random.default_rng(1).gamma(1e4, 1e-4, actual.shape)
    # Its ERM learns from as many periods as it is given forecasts, so both are given the whole history.
    base = np.abs(fitted) * np.random.default_rng(0).gamma(400, 1 / 400, fitted.shape)
    tags = {name: np.arange(hierarchy.size)[rows] for name, rows in hierarchy.level_rows.items()}
    for name, method in (peers(tree) | ({"mint-sample": peer.MinTrace("mint_cov")} if tree else {})).items():
        # It centres the residuals for these two.
        ours = fitted + (actual - fitted).mean(axis=1, keepdims=True) * (name in ("mint", "mint-sample"))
        inputs = {"S": hierarchy.summing.toarray().astype(float), "y_hat": base, "tags": tags}
        inputs |= {} if name == "bottom-up" else {"y_insample": actual, "y_hat_insample": fitted}
        found = column_of(reconcile(hierarchy, base, name, actual, ours, allow_negative=True))
        np.testing.assert_allclose(
            found, method.fit_predict(**inputs)["mean"], rtol=1e-6, atol=1e-6 * base.mean(), err_msg=name
        )


@pytest.mark.parametrize(
    ("data", "structure", "limits"),
    [
        (
            "tourism",
            "State/Region*Purpose",
            {"base": 1.04 + 0.04, "bottom-up": 1.08 + 0.04, "mint": 0.98 + 0.04, "ols": 1.03 + 0.04},
        ),
        ("prison", "state*gender*legal", {"base": 2.19 * 1.05, "bottom-up": 2.16 * 1.05, "mint": 1.96 * 1.05}),
    ],
)
def test_ets_is_as_accurate_as_the_textbooks(shared_data, data, structure, limits):
    demand = hts.read(shared_data / REAL[data], structure=structure)
    result = hts.backtest(demand, models="ets", reconcile=list(limits)[1:], horizon=8, folds=1)
    for method, limit in limits.items():
        assert score_of(result, "mase", "overall", method=method) <= limit, method


@given(
    st.sampled_from(["a/b/c", "a*b*c", "a/b*c"]),
    st.lists(st.tuples(*[st.sampled_from("xyz")] * 3), min_size=1, max_size=9),
    st.sampled_from([*PROJECTIONS, "bottom-up", "top-down", "middle-out", "top-down:average-proportions", "erm"]),
    st.integers(0, 99),
)
def test_output_is_coherent_order_does_not_matter_and_coherent_input_is_unchanged(formula, rows, method, seed):
    hierarchy = hierarchy_of("a/b/c" if method in ("top-down", "middle-out") else formula, *rows)
    base, actual, fitted = made_up(hierarchy, seed)
    mean = column_of(reconcile(hierarchy, base, method, actual, fitted))
    np.testing.assert_allclose(mean, hierarchy.aggregate(mean[hierarchy.bottom.rows]))
    np.testing.assert_array_equal(column_of(reconcile(hierarchy, base, method, actual, fitted, shuffle=seed)), mean)
    paths = reconcile(hierarchy, np.repeat(base[..., None], 2, axis=-1), method, actual, fitted, allow_negative=True)
    np.testing.assert_allclose(
        column_of(paths), column_of(reconcile(hierarchy, base, method, actual, fitted, allow_negative=True)), rtol=1e-6
    )
    # Fixed shares and ERM are not projections.
    if method not in ("top-down:average-proportions", "erm"):
        np.testing.assert_allclose(column_of(reconcile(hierarchy, mean, method, actual, fitted)), mean, rtol=1e-6)


@pytest.mark.parametrize("unit", [1, 1e-6, 1e9])
@pytest.mark.parametrize("method", PROJECTIONS)
def test_twins_constant_children_gaps_and_extreme_units(method, unit):
    hierarchy = hierarchy_of("a/b", ("N", "n"), ("S", "s1"), ("S", "s2"))
    base, actual, fitted = made_up(hierarchy)
    base[1], fitted[1], fitted[5] = base[3], fitted[3], actual[5]
    fitted[4, ::7] = np.nan
    plain, scaled = (column_of(reconcile(hierarchy, base * k, method, actual * k, fitted * k)) for k in (1, unit))
    np.testing.assert_allclose(scaled, plain * unit, rtol=1e-5)
    np.testing.assert_array_equal(plain[1], plain[3])
    np.testing.assert_allclose(plain, base, rtol=0.25)


def test_small_hard_cases():
    np.testing.assert_allclose(column_of(reconcile(PAIR, [[1], [0.1], [5]], "ols"))[:, 0], [3, 0, 3], atol=1e-9)
    assert column_of(reconcile(PAIR, [[5], [0], [0]], "top-down"))[:, 0].tolist() == [5, 2.5, 2.5]
    moved = reconcile(PAIR, [[9], [1], [2]], "ols").adjustments
    np.testing.assert_allclose(moved[["mean_change", "relative_change"]], [[-2, 2 / 9], [2, 4 / 3]])


def test_own_covariance_gaussian_quantiles_and_exact_non_negative_least_squares():
    hierarchy, rng = crossed(), np.random.default_rng(0)
    summing, root = hierarchy.summing.toarray(), rng.normal(size=(hierarchy.size, 60))
    covariance, order = root @ root.T / 60, rng.permutation(hierarchy.size)
    table = hierarchy.keys.iloc[order].reset_index(drop=True).join(pd.DataFrame(covariance[np.ix_(order, order)]))
    base = rng.normal(1, 3, (hierarchy.size, 4))

    result = reconcile(hierarchy, base, "own-covariance", covariance=table, allow_negative=True)
    precision = np.linalg.inv(covariance)
    posterior = summing @ np.linalg.inv(summing.T @ precision @ summing) @ summing.T
    np.testing.assert_allclose(column_of(result), posterior @ precision @ base, atol=1e-7)
    np.testing.assert_allclose(
        (column_of(result, "q975") - column_of(result))[:, 0], 1.959964 * np.sqrt(np.diag(posterior)), rtol=1e-6
    )

    whiten = np.linalg.cholesky(precision).T
    expected = np.array([optimize.nnls(whiten @ summing, whiten @ each)[0] for each in base.T]).T
    assert (expected == 0).any()
    np.testing.assert_allclose(
        column_of(reconcile(hierarchy, base, "own-covariance", covariance=table)), summing @ expected, atol=1e-6
    )


@pytest.mark.parametrize("shape", [(30, 200), (200, 60)])
def test_the_factor_covariance_recovers_a_strong_common_shock(shape):
    rng = np.random.default_rng(0)
    residuals = 2 * rng.normal(size=shape[1]) + rng.normal(size=shape)
    found = factor_covariance(residuals, 1)
    matrix = np.diag(found.diagonal) + found.factor @ found.factor.T
    np.testing.assert_allclose(np.diag(matrix), (residuals**2).mean(axis=1))
    off = ~np.eye(shape[0], dtype=bool)
    assert matrix[off].mean() == pytest.approx((residuals @ residuals.T / shape[1])[off].mean(), rel=0.02)


@pytest.mark.parametrize(
    ("spoil", "method", "message"),
    [
        (
            lambda rows: rows[rows["kind"].ne("k1") | rows["level"].ne("kind")],
            "ols",
            "lacks 1 series of the structure: kind=k1",
        ),
        (lambda rows: pd.concat([rows, rows[:1].assign(kind="k9")]), "ols", "no series.*kind=k9"),
        (lambda rows: pd.concat([rows, rows[:1]]), "ols", "the total has more than one row"),
        (lambda rows: rows[1:], "ols", "no forecast for the total on 2020-01-06"),
        (lambda rows: rows, "mint", "--history"),
        (lambda rows: rows, "top-down", "strict tree"),
        (lambda rows: rows, "middle-out", "strict tree"),
    ],
)
def test_faults_are_named(run_hts, tmp_path, spoil, method, message):
    spoil(service(3).to_frame().rename(columns={"actual": "mean"})).to_csv(tmp_path / "base.csv", index=False)
    status, _, err = run_hts(
        "reconcile",
        tmp_path / "base.csv",
        "--structure",
        "region/site*kind",
        "--reconcile",
        method,
        "--out",
        tmp_path / "run",
    )
    assert status == 2
    assert pd.Series([err]).str.contains(message).item()


def test_mint_sample_says_why_it_cannot_serve_a_short_history():
    base, actual, fitted = made_up(crossed())
    with pytest.raises(hts.InputError, match=r"more periods of residuals \(10\)"):
        reconcile(crossed(), base, "mint-sample", actual[:, :10], fitted[:, :10])


def test_the_command_reconciles_paths_of_counts(run_hts, tmp_path):
    draws = np.random.default_rng(0).poisson([[9], [0.3], [4]], (3, 500))
    long_frame(PAIR.keys, pd.DatetimeIndex(["2024-01-01"])).assign(draws=list(draws)).to_parquet(
        tmp_path / "base.parquet"
    )
    assert (
        run_hts(
            "reconcile",
            tmp_path / "base.parquet",
            "--structure",
            "site",
            "--reconcile",
            "ols",
            "--out",
            tmp_path / "run",
        )[0]
        == 0
    )
    paths = np.stack(pd.read_parquet(tmp_path / "run/paths.parquet")["draws"])
    assert paths.min() >= 0
    assert (paths == paths.round()).all()
    assert paths.sum(axis=0).mean() == pytest.approx((2 * 9 + 4.3) / 3, rel=0.05)


def test_overrides_hold_their_means_and_the_rest_adjusts():
    demand, options = service(), {"models": "glm", "horizon": 4, "paths": 2000, "save_paths": True}
    rules = pd.DataFrame(
        [
            ("s0", None, "2020-07-24", "2020-07-25", None, 30),
            ("s1", "k3", "2020-07-26", "2020-07-26", 0, None),
            (None, None, "2020-07-26", "2020-07-26", 90, None),
        ],
        columns=["site", "kind", "date", "end", "value", "percent"],
    )
    before, after = (draws_of(hts.forecast(demand, overrides=each, **options)) for each in (None, rules))
    assert after.min() >= 0
    assert (after == after.round()).all()
    old, new = before[:4, :2].sum(axis=0), after[:4, :2].sum(axis=0)
    np.testing.assert_allclose(
        [new.mean(axis=1), new.std(axis=1)], [1.3 * old.mean(axis=1), old.std(axis=1)], rtol=0.01
    )
    np.testing.assert_array_equal(after[4:, :2], before[4:, :2])
    assert (after[-1, 2] == 0).all()
    assert after[:, 2].sum(axis=0).mean() == pytest.approx(90, abs=0.05)
    np.testing.assert_array_equal(after[:, 3], before[:, 3])


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"site": ["(all)", "a"], "value": [5, 8]}, r"contradict.*row 1 \(the total at 5\).*row 2 \(site=a at 8\)"),
        ({"site": ["(all)", "a", "b"], "value": [9, 1, 2]}, "contradict.*row 1.*row 2.*row 3"),
        ({"sight": ["a"], "value": [5]}, "Did you mean 'site'"),
        ({"site": ["a"], "value": [5], "percent": [5]}, "either a value or a percent"),
        ({"site": ["a"], "value": [5], "date": "2031-01-01"}, "not one of the forecast's"),
    ],
)
def test_bad_overrides_are_named(rules, message):
    with pytest.raises(hts.InputError, match=message):
        reconcile(PAIR, [[7], [3], [4]], "ols", overrides=pd.DataFrame({"date": "2030-01-01", **rules}))


def test_overrides_match_labels_however_they_are_typed(tmp_path):
    demand = demand_of(np.full((2, 30), 100), hierarchy_of("site", ("Gwent",), ("Ynys M\u00f4n",)))
    rows = "site,date,percent,\nYNYS  Mo\u0302n,2020-02-05,50,\ngwent,2020-02-06,0.25,\n"
    (tmp_path / "overrides.csv").write_text(rows, encoding="utf-8")
    result = hts.forecast(demand, models="naive", horizon=2, overrides=tmp_path / "overrides.csv")
    np.testing.assert_allclose(column_of(result)[1:], [[100, 100.25], [150, 100]], atol=0.05)
    assert "overrides.csv, row 3: 0.25 is read as 0.25%, and not as 25%." in result.notes


def test_nixtla_frames_go_both_ways():
    hierarchy = hierarchy_of("a/b*c", ("x/y", "z", "z"), ("x", "y/z", "50%"), ("x", "w", "z"))
    demand = hts.read(
        long_frame(hierarchy.bottom_keys, pd.date_range("2024-01-01", periods=4), y=np.arange(12.0)), structure="a/b*c"
    )
    frame, summing, tags = hts.to_nixtla(demand)
    wide = frame.pivot(index="unique_id", columns="ds", values="y")
    np.testing.assert_array_equal(summing.iloc[:, 1:] @ wide.loc[summing.columns[1:]], wide.loc[summing["unique_id"]])
    np.testing.assert_array_equal(
        hts.read(hts.from_nixtla(frame, summing, tags, "a/b*c"), structure="a/b*c").values, demand.values
    )

    rows = service(5).to_frame().query("level == 'region/site*kind'").rename(columns={"date": "ds", "actual": "y"})
    rows = rows.astype(dict.fromkeys(["region", "site"], str)).assign(country="UK")[
        ["country", "region", "site", "ds", "y"]
    ]
    theirs = aggregate(rows, [["country"], ["country", "region"], ["country", "region", "site"]])
    base = hts.from_nixtla(*theirs, "region/site").rename(columns={"actual": "mean"})
    total = column_of(hts.reconcile(base, structure="region/site", reconcile="ols"))[0]
    np.testing.assert_allclose(total, service(5).values.sum(axis=0))
