"""Every method through `hts.reconcile`, against hierarchicalforecast and against plain formulas."""

import numpy as np
import pandas as pd
import pytest
from hierarchicalforecast import methods as peer
from hypothesis import given
from hypothesis import strategies as st
from statsforecast.models import AutoETS

import hts
from hts.data.demand import long_frame
from hts.models.ets.model import Ets
from hts.reconciliation.proportions import PROPORTIONS
from tests.panels import column_of, crossed, hierarchy_of, history_of, score_of, service
from tests.reconciliation.problems import PAIR, made_up, reconcile

PROJECTIONS = ["ols", "wls-struct", "wls-var", "mint", "mint-sample", "mint-factor"]
REAL = {"tourism": "tourism/quarterly.csv.gz", "prison": "prison/population.csv"}


def made_up_quarters():
    """Twenty years of trips in 18 series, with drifting levels, seasons of their own and a shared shock."""
    rng = np.random.default_rng(0)
    rows = [(f"s{region % 3}", f"r{region}", purpose) for region in range(6) for purpose in "xyz"]
    level = rng.uniform(3, 6, (18, 1)) + rng.normal(0, 0.02, (18, 80)).cumsum(axis=1)
    season = np.tile(rng.normal(0, 0.2, (18, 4)), 20)
    trips = np.exp(level + season + rng.normal(0, 0.03, 80) + rng.normal(0, 0.08, (18, 80)))
    keys = pd.DataFrame(rows, columns=["state", "region", "purpose"])
    return long_frame(keys, pd.date_range("2000-01-01", periods=80, freq="QS"), trips=trips)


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
    assert_agrees_with_peers(hts.read(shared_data / REAL[data], structure=structure), tree)


@pytest.mark.parametrize(
    ("structure", "tree"),
    [
        ("state/region*purpose", None),
        ("state/purpose", "state"),
        ("state*region*purpose", None),
        ("state/region/purpose", "state/region"),
    ],
)
def test_every_shared_method_agrees_with_hierarchicalforecast_on_made_up_data(structure, tree):
    assert_agrees_with_peers(hts.read(made_up_quarters(), structure=structure), tree)


def assert_agrees_with_peers(demand, tree):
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
        found = column_of(reconcile(hierarchy, base, name, actual, ours, allow_negative=True, middle_level=tree))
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


def test_ets_is_as_accurate_as_statsforecasts_on_made_up_data():
    demand = hts.read(made_up_quarters(), structure="state/region*purpose")
    result = hts.backtest(demand, models="ets", reconcile=["bottom-up", "mint", "ols"], horizon=8, folds=1, jobs=1)
    past, actual = np.split(demand.hierarchy.aggregate(demand.values), [-8], axis=1)
    fits = [AutoETS(season_length=4).forecast(y, 8, fitted=True) for y in past]
    base, fitted = (np.array([fit[name] for fit in fits]) for name in ("mean", "fitted"))
    inputs = {"S": demand.hierarchy.summing.toarray().astype(float), "y_hat": base}
    forecasts = {"base": base, "bottom-up": peer.BottomUp().fit_predict(**inputs)["mean"]}
    for name in ("mint", "ols"):
        forecasts[name] = peers(None)[name].fit_predict(**inputs, y_insample=past, y_hat_insample=fitted)["mean"]
    scale = np.abs(past[:, 4:] - past[:, :-4]).mean(axis=1, keepdims=True)
    for method, mean in forecasts.items():
        expected = (np.abs(actual - mean) / scale).mean()
        assert score_of(result, "mase", "overall", method=method) == pytest.approx(expected, rel=0.05), method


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
