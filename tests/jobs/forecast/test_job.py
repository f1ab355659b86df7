import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import column_of, demand_of, draws_of, hierarchy_of, service

RNG = np.random.default_rng(0)

EACH_SET = pytest.mark.parametrize("models", ["study", None], ids=["study", "recommended"])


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
