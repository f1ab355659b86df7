import numpy as np
import pytest
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import hts
from tests.models.known_service import DATES, against_truth
from tests.panels import column_of


@pytest.mark.parametrize("model", ["boosted", hts.Boosted(make_pipeline(StandardScaler(), Ridge()), "ridge")])
def test_a_global_regressor_learns_the_week(model):
    result, truth = against_truth(1 + 0.5 * (DATES.dayofweek == 5), models=[model])
    assert np.abs(column_of(result)[0] / truth[0] - 1).mean() < 0.03
