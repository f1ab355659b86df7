import numpy as np
import pandas as pd
import pytest

import hts


def test_plot_shows_the_forecast(forecast):
    (expected,) = (trace for trace in forecast.plot(kind="red").data if trace.name == "Expected")
    np.testing.assert_array_equal(expected.y, forecast.summary().query("level == 'kind' and kind == 'red'")["mean"])
    with pytest.raises(hts.InputError, match="no series"):
        forecast.plot(site="Leeds")


@pytest.mark.parametrize("key", ["lower", "after", "run"])
def test_a_key_named_like_a_drawn_column_changes_no_plot(key):
    def drawn(name):
        counts = np.random.default_rng(0).poisson(20, 240)
        rows = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=120).repeat(2), name: ["a", "b"] * 120})
        demand = hts.read(rows.assign(n=counts), structure=name)
        runs = [hts.forecast(demand.part(slice(end)), models="naive", horizon=5, paths=20) for end in (-9, -7)]
        watched = hts.monitor(demand, detector="moving-average")
        results = runs[0], hts.review(runs, demand), hts.compare(*runs), watched
        return [[trace.y.tolist() for trace in result.plot(**{name: "b"}).data] for result in results]

    np.testing.assert_equal(drawn(key), drawn("site"))
