import numpy as np
import pytest

import hts
from tests.panels import service


@pytest.mark.parametrize(
    "simulator",
    [
        lambda values: hts.Bootstrap(values[:, -1], values),
        lambda values: hts.Bootstrap(values[:, -2:], values),
        lambda values: hts.Bootstrap(values[:, -5:].T, values),
        lambda values: lambda shocks: (np.ones(len(values)) for _ in shocks.steps),
        lambda values: lambda shocks: iter(()),
    ],
)
def test_a_forecast_of_the_wrong_shape_names_the_model(simulator):
    class Mine(hts.Model):
        def fit(self, history):
            return hts.Fit(history.values, simulator(history.values))

    with pytest.raises(hts.InputError, match=r"The model Mine gave .*shape"):
        hts.forecast(service(), models=Mine(), horizon=5, paths=20)
