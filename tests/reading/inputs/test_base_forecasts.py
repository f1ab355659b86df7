import numpy as np
import pandas as pd
import pytest

import hts
from hts.reading.inputs.base_forecasts import read_base_forecasts

SITES = "site"
BASE = pd.DataFrame({"site": ["b", "(all)", "a"], "date": "2024-01-03", "mean": [2, 9, 1]})
PAST = pd.DataFrame(
    {"site": ["(all)", "a", "b", "a"], "date": ["2024-01-01"] * 3 + ["2024-01-02"], "actual": [7, 3, 4, 5]}
)


def test_rows_are_matched_by_key_and_absent_history_is_missing():
    found = read_base_forecasts(BASE, PAST, SITES)
    assert found.models[0].values[1].ravel().tolist() == [9, 1, 2]
    np.testing.assert_array_equal(found.actual, [[7, np.nan], [3, 5], [4, np.nan]])
    assert any("lacks 2 series-dates" in note for note in found.notes)


@pytest.mark.parametrize(
    ("base", "history", "message"),
    [
        (BASE.assign(date="2024-01-02"), PAST, "runs to 2024-01-02, into the forecasts"),
        (BASE[1:2], None, "no bottom series"),
        (BASE.assign(draws=[[1, 2], [3], [4, 5]]), None, "equally long"),
    ],
)
def test_bad_base_forecasts_are_named(base, history, message):
    with pytest.raises(hts.InputError, match=message):
        read_base_forecasts(base, history, SITES)


def test_hours_are_reconciled_and_written_each_on_its_own(tmp_path):
    hours = pd.to_datetime(["2024-01-03 00:00", "2024-01-03 01:00"])
    base = pd.concat([BASE.assign(date=hours[0]), BASE.assign(date=hours[1], mean=[20, 90, 10])])
    result = hts.reconcile(base, structure="site", reconcile="ols")
    total = hts.load(result.save(tmp_path / "run")).summary().query("level == 'total'")
    assert total["date"].tolist() == list(hours)
    np.testing.assert_allclose(total["mean"], [7, 70])
