import numpy as np
import pytest

import hts
from tests.panels import column_of, demand_of

EACH_SET = pytest.mark.parametrize("models", ["study", None], ids=["study", "recommended"])


@EACH_SET
def test_sites_that_open_late_or_close_are_told_from_rare_series(models):
    rng, time = np.random.default_rng(2), np.arange(500)
    rare = np.isin(time, [170, 260, 330])
    values = rng.poisson([[50], [30], [20], [40]], (4, 500)) * [
        time >= 0,
        time >= 420,
        time < 400,
        time == 499,
    ]
    result = hts.forecast(demand_of([*values, rare]), models=models, horizon=14, paths=2000)
    _, steady, new, closed, newest, seldom = column_of(result).mean(axis=1)
    assert [steady, new, newest] == pytest.approx([50, 30, values[3, -1]], rel=0.1)
    assert closed == 0
    assert 0 < seldom < 0.05
    assert (column_of(result, "q95") - column_of(result, "q05"))[4].min() > 10
    notes = {note.split(",")[0]: note.split(": ")[-1] for note in result.notes}
    assert (notes["Opened late"], notes["Closed"]) == ("site=s01; site=s03.", "site=s02.")


@pytest.mark.parametrize("abrupt", [False, True])
def test_a_seasonal_series_is_not_closed_out_of_season(abrupt):
    day = np.arange(486)
    summer = 40 * (abs(day - 204) < 45) if abrupt else 40 * np.exp(-(((day - 204) / 25) ** 2))
    values = np.random.default_rng(0).poisson([50 + 0 * day, summer])
    result = hts.forecast(demand_of(values, start="2024-01-01"), horizon=84)
    assert not [note for note in result.notes if note.startswith(("Closed", "Opened", "Warning"))]
    assert column_of(result)[2, -1] > 0
