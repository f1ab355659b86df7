import numpy as np
import pytest

import hts


def test_plot_shows_the_forecast(forecast):
    (expected,) = (trace for trace in forecast.plot(kind="red").data if trace.name == "Expected")
    np.testing.assert_array_equal(expected.y, forecast.summary().query("level == 'kind' and kind == 'red'")["mean"])
    with pytest.raises(hts.InputError, match="no series"):
        forecast.plot(site="Leeds")
