import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import column_of, demand_of, service

EACH_SET = pytest.mark.parametrize("models", ["study", None], ids=["study", "recommended"])


@EACH_SET
def test_missing_days_are_not_learned_as_zero(models):
    values = np.random.default_rng(3).poisson(40, (2, 300)).astype(float)
    values[:, 250:280] = values[0, -3:] = np.nan
    result = hts.forecast(demand_of(values), models=models, horizon=7)
    np.testing.assert_allclose(column_of(result)[1:].mean(axis=1), 40, rtol=0.05)
    assert column_of(result, "q025")[1:].min() > 20


@pytest.mark.parametrize("option", ["calendar", "covariates"])
def test_an_input_that_ends_before_the_horizon_names_the_first_missing_date(option):
    frame = pd.DataFrame({"date": pd.date_range("2020-01-06", periods=203), "event": np.arange(203) % 2})
    with pytest.raises(hts.InputError, match="2020-07-27"):
        hts.forecast(service(200), horizon=7, **{option: frame})
