import numpy as np
import pandas as pd
import pytest

import hts
from tests.hours import steady_hours
from tests.panels import column_of


def test_each_site_has_a_grid_of_dates_by_hours(tmp_path):
    demand = steady_hours(days=20, extra=6, start="2025-10-05", zone="Europe/London")
    result = hts.forecast(demand, horizon=43, paths=50)
    grid = pd.read_excel(result.save(tmp_path / "run") / "forecasts.xlsx", "Expected by hour")
    assert grid["site"].tolist() == ["(all)"] * 2 + ["s0"] * 2 + ["s1"] * 2
    assert grid["date"].dt.day.tolist() == [25, 26] * 3
    cells, means = grid.loc[2:3, "00:00":"23:00"].to_numpy().ravel(), column_of(result)[1]
    assert np.isnan(cells[:6]).all()
    assert cells[6:] == pytest.approx([*means[:19], means[19] + means[20], *means[21:]], abs=0.051)
