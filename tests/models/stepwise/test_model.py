import numpy as np
import pytest

import hts
from hts.demo.clinics import make
from tests.panels import demand_of, score_of


@pytest.fixture(scope="module")
def clinics():
    made = make(0)
    demand = hts.read(made.demand, config="clinics")
    return demand, {"covariates": made.files["covariates"], "upstream": made.options["upstream"]}


def test_stepwise_finds_staffing_and_referrals_and_gives_honest_intervals(clinics):
    demand, options = clinics
    terms = hts.forecast(demand, models="stepwise", **options).tables["stepwise_terms"].query("clinic != '(all)'")
    assert (terms["term"] == "own sessions").sum() == 23
    referred = terms[terms["term"].str.startswith("forecast of")]
    assert len(referred) >= 5
    assert referred["estimate"].median() == pytest.approx(0.12, abs=0.04)
    staffed, unstaffed = (hts.backtest(demand, models="stepwise", folds=3, paths=300, **each) for each in (options, {}))
    assert score_of(staffed, "coverage_90", "division/clinic") == pytest.approx(0.9, abs=0.06)
    assert score_of(staffed, "rmse", "division/clinic") < 0.7 * score_of(unstaffed, "rmse", "division/clinic")


@pytest.mark.parametrize(
    ("upstream", "message"),
    [({"Hart": ["Skin"]}, "Did you mean 'Heart'"), ({"Heart": "Skin", "Skin": "Heart"}, "circle")],
)
def test_a_bad_upstream_table_is_named(clinics, upstream, message):
    with pytest.raises(hts.InputError, match=message):
        hts.forecast(clinics[0], models="stepwise", upstream=upstream)


def test_the_papers_tables_follow_from_the_errors_and_nothing_looks_ahead():
    values = np.random.default_rng(0).poisson([[300], [80]], (2, 60)).astype(float)
    options = {
        "models": "best-univariate,stepwise",
        "horizon": 6,
        "folds": 1,
        "paths": 100,
        "save_errors": True,
        "jobs": 1,
    }
    result = hts.backtest(demand_of(values, freq="week"), **options)
    errors = result.errors.query("method == 'mint' and level == 'site'")
    rmse = ((errors["mean"] - errors["actual"]) ** 2).groupby(
        [errors["site"], errors["model"]], observed=True
    ).mean().unstack() ** 0.5
    percentiles, wins, buffers = (
        result.tables[f"clinic_{name}"].query("method == 'mint'") for name in ("percentiles", "wins", "buffers")
    )
    np.testing.assert_allclose(percentiles.query("metric == 'rmse'")["p50"], rmse.median(), rtol=1e-5)
    np.testing.assert_allclose(wins["of_three"], rmse.eq(rmse.min(axis=1), axis=0).mean())
    np.testing.assert_allclose(buffers["buffer"], 1.644854 * rmse.T.to_numpy().ravel(), rtol=1e-5)
    values[:, -6:] *= 3
    np.testing.assert_array_equal(
        hts.backtest(demand_of(values, freq="week"), **options).errors["mean"], result.errors["mean"]
    )
