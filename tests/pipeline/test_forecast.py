import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hts
from hts.pipeline import memory
from tests.panels import column_of, demand_of, draws_of, hierarchy_of, service

RNG = np.random.default_rng(0)
EACH_SET = pytest.mark.parametrize("models", ["study", None], ids=["study", "recommended"])


@settings(max_examples=8)
@given(st.integers(0, 99), st.sampled_from(["mint", "bottom-up"]), st.sampled_from(["study", None]))
def test_paths_are_whole_and_non_negative_and_every_figure_is_their_sum(seed, method, models):
    demand = service(seed=seed)
    result = hts.forecast(demand, models=models, reconcile=method, horizon=10, paths=80, save_paths=True)
    draws = draws_of(result)
    assert draws.min() >= 0
    assert (draws == np.round(draws)).all()
    every = demand.hierarchy.aggregate(draws)
    np.testing.assert_allclose(column_of(result), every.mean(axis=-1))
    np.testing.assert_array_equal(column_of(result, "q90"), np.quantile(every, 0.9, axis=-1, method="inverted_cdf"))


@EACH_SET
def test_one_seed_gives_one_result_on_any_number_of_cores(models):
    def run(seed, jobs):
        return hts.forecast(service(), models=models, horizon=17, paths=60, seed=seed, jobs=jobs, totals="week")

    one, two = run(1, 1), run(1, 2)
    pd.testing.assert_frame_equal(one.summary(), two.summary(), check_exact=True)
    pd.testing.assert_frame_equal(one.totals("week"), two.totals("week"), check_exact=True)
    assert not one.summary().equals(run(2, 2).summary())


def test_the_order_of_rows_does_not_matter():
    frame = service().to_frame().query("level == 'region/site*kind'").drop(columns="level")
    one, other = (
        hts.forecast(hts.read(rows, structure="region/site*kind"), horizon=5, paths=40).summary()
        for rows in (frame, frame.sample(frac=1, random_state=0))
    )
    pd.testing.assert_frame_equal(one, other, check_exact=True)


def test_naive_is_the_empirical_distribution():
    y = RNG.poisson(9, 50)
    result = hts.forecast(demand_of(y), models="naive", horizon=2, paths=100, save_paths=True)
    assert sorted(draws_of(result)[0, 1]) == sorted([*y, *y])


def test_totals_and_capacity_come_from_the_paths():
    demand = service()
    result = hts.forecast(
        demand, horizon=45, paths=200, totals="week,month", save_paths=True, service_level=0.8, per_unit=6
    )
    paths = pd.DataFrame(draws_of(result).sum(axis=0), index=demand.freq.following(demand.dates[-1], 45))
    for period, rule in (("week", "W-SUN"), ("month", "ME")):
        table, expected = result.totals(period).query("level == 'total'"), paths.resample(rule)
        assert table["periods"].tolist() == expected.size().tolist()
        assert table["q95"].tolist() == np.quantile(expected.sum(), 0.95, axis=1, method="inverted_cdf").tolist()
    units = result.capacity.query("level == 'total'")["units"].to_numpy()[:, None]
    assert ((paths <= 6 * units).mean(axis=1) >= 0.8).all()
    assert ((paths <= 6 * (units - 1)).mean(axis=1) < 0.8).all()


@EACH_SET
def test_constant_and_zero_series_stay_so(models):
    values = [np.full(120, 5), np.zeros(120), RNG.poisson(20, 120)]
    result = hts.forecast(demand_of(values), models=models, horizon=7, paths=400)
    np.testing.assert_allclose(column_of(result)[1], 5, atol=0.1)
    assert (column_of(result, "q975")[2] == 0).all()
    assert (column_of(hts.forecast(demand_of(np.zeros((3, 60))), models=models, horizon=7)) == 0).all()


@EACH_SET
def test_an_only_child_gets_its_parents_forecast(models):
    hierarchy = hierarchy_of("a/b", ("N", "n"), ("S", "s1"), ("S", "s2"))
    mean = column_of(hts.forecast(demand_of(RNG.poisson(9, (3, 90)), hierarchy), models=models, horizon=7))
    np.testing.assert_array_equal(mean[1], mean[3])
    assert mean[1].mean() == pytest.approx(9, rel=0.2)


@EACH_SET
@pytest.mark.parametrize("unit", [1e-6, 1e9 + 0.5])
def test_rescaling_data_that_are_not_counts_rescales_the_forecast(models, unit):
    values = np.random.default_rng(1).gamma(20, 0.1, (3, 150))
    plain, scaled = (hts.forecast(demand_of(values * k), models=models, horizon=5, paths=80) for k in (1, unit))
    np.testing.assert_allclose(column_of(scaled), column_of(plain) * unit, rtol=1e-4)


def test_huge_counts_stay_whole_and_add_up():
    demand = demand_of(RNG.poisson(1e9, (3, 60)))
    result = hts.forecast(demand, horizon=3, paths=40, save_paths=True)
    assert (draws_of(result) % 2 == 1).any()
    np.testing.assert_allclose(column_of(result)[0], 3e9, rtol=1e-3)


def test_values_that_may_be_negative_are_not_repaired():
    result = hts.forecast(demand_of(RNG.normal(-3, 1, (2, 100)), signed=True), horizon=3)
    np.testing.assert_allclose(column_of(result)[0], -6, atol=0.6)


@EACH_SET
def test_sites_that_open_late_or_close_are_told_from_rare_series(models):
    rng, time = np.random.default_rng(2), np.arange(500)
    rare = np.isin(time, [170, 260, 330])
    values = rng.poisson([[50], [30], [20], [40]], (4, 500)) * [
        time >= 0,
        time >= 420,
        time < 400,
        time == 499,
    ]
    result = hts.forecast(demand_of([*values, rare]), models=models, horizon=14, paths=2000)
    _, steady, new, closed, newest, seldom = column_of(result).mean(axis=1)
    assert [steady, new, newest] == pytest.approx([50, 30, values[3, -1]], rel=0.1)
    assert closed == 0
    assert 0 < seldom < 0.05
    assert (column_of(result, "q95") - column_of(result, "q05"))[4].min() > 10
    notes = {note.split(",")[0]: note.split(": ")[-1] for note in result.notes}
    assert (notes["Opened late"], notes["Closed"]) == ("site=s01; site=s03.", "site=s02.")


@EACH_SET
def test_missing_days_are_not_learned_as_zero(models):
    values = np.random.default_rng(3).poisson(40, (2, 300)).astype(float)
    values[:, 250:280] = values[0, -3:] = np.nan
    result = hts.forecast(demand_of(values), models=models, horizon=7)
    np.testing.assert_allclose(column_of(result)[1:].mean(axis=1), 40, rtol=0.05)
    assert column_of(result, "q025")[1:].min() > 20


@EACH_SET
def test_correlated_children_give_correlated_paths_and_a_wide_parent(models):
    noise = np.random.default_rng(4).multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 600).T
    result = hts.forecast(demand_of(np.round(1000 + 100 * noise)), models=models, horizon=3, save_paths=True)
    first, second = draws_of(result)[:, 0]
    assert np.corrcoef(first, second)[0, 1] == pytest.approx(0.9, abs=0.05)
    assert (first + second).std() == pytest.approx(100 * np.sqrt(3.8), rel=0.1)


@pytest.mark.parametrize("option", ["calendar", "covariates"])
def test_an_input_that_ends_before_the_horizon_names_the_first_missing_date(option):
    frame = pd.DataFrame({"date": pd.date_range("2020-01-06", periods=203), "event": np.arange(203) % 2})
    with pytest.raises(hts.InputError, match="2020-07-27"):
        hts.forecast(service(200), horizon=7, **{option: frame})


def test_paths_that_are_not_finite_fall_back_with_a_note():
    class Broken(hts.Model):
        def fit(self, history):
            mean = np.repeat(history.values.mean(axis=1, keepdims=True), history.horizon, axis=1)
            residuals = history.residuals(mean[:, :1])
            mean[history.rows == 2] = np.inf
            return hts.Fit(residuals, hts.Bootstrap(mean, residuals))

    result = hts.forecast(demand_of(RNG.poisson(9, (2, 90))), models=[Broken()], horizon=3)
    np.testing.assert_allclose(column_of(result)[0], 18, rtol=0.1)
    assert result.notes == ["Broken: fell back to naive where its paths were not finite, for 1 series (site=s01)."]


def test_a_job_too_large_for_memory_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "available_bytes", lambda: 8e9)
    with pytest.raises(hts.InputError, match=r"needs about [\d,.]+ GB.*8.0 GB is free.*lower --paths"):
        hts.forecast(service(), horizon=7, paths=10**9)
