from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import hts
from hts.models.temperature.search import bic
from tests.models.temperature.admissions import DAYS, made_up
from tests.numerics.regressions import regression


def test_the_bic_search_keeps_the_covariate_that_matters():
    demand, options, _ = made_up()
    rng = np.random.default_rng(0)
    covariates = pd.DataFrame({"date": DAYS, "ozone": rng.normal(size=len(DAYS)), "pollen": rng.normal(size=len(DAYS))})
    demand = replace(demand, values=(np.sqrt(demand.values) + 0.1 * covariates["ozone"].to_numpy()[7:372]) ** 2)
    tables = hts.forecast(demand, covariates=covariates, bic_search=True, **options).tables
    assert tables["temperature_bic_search"]["step"].tolist() == ["the paper's terms", "add ozone"]


def test_bic_is_statsmodels_with_the_variance_counted():
    design, y = regression(0)
    assert bic(design, y) == pytest.approx(sm.OLS(y, design).fit().bic + np.log(len(y)))
