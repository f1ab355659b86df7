import numpy as np
import pytest

import hts
from tests.panels import column_of, demand_of


@pytest.mark.parametrize(("model", "weeks"), [("persistence", 1), ("moving-average", 6)])
def test_the_baselines_average_the_same_weekday(model, weeks):
    y = np.random.default_rng(0).gamma(50, 2, 140)
    mean = column_of(hts.forecast(demand_of(y), models=model, horizon=14, paths=4000))[0]
    np.testing.assert_allclose(mean, np.tile(y[-7 * weeks :].reshape(weeks, 7).mean(axis=0), 2), rtol=2e-3)
