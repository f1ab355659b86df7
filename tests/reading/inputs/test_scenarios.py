import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import demand_of


def means_under(rows, freq="day"):
    demand = demand_of(np.full((2, 28), 100), freq=freq)
    result = hts.forecast(demand, models="naive", horizon=3, paths=200, scenario=rows)
    return result, result.scenarios.query("level == 'total'").groupby("scenario", observed=True)["mean"].agg(list)


def test_a_file_may_have_percent_signs_blank_dates_and_rows_beyond_the_forecast(tmp_path):
    (tmp_path / "what-if.csv").write_text(
        "scenario,site,date,end,percent,add,note\n"
        "always,,,,12.5%,,\n"
        "007,S01,2020-01-01,2020-02-04,,+40,fair\n"
        "007,,2020-02-05,,0.5 %,,\n"
        "007,,2021-02-05,,50,,\n"
    )
    result, means = means_under(tmp_path / "what-if.csv")
    assert means.to_dict() == {"always": [225, 225, 225], "007": [240, 240, 201]}
    assert [note[:33] for note in result.notes] == ["Warning: 1 of the scenarios' rows"]
    assert "what-if.csv" in "".join(result.record["inputs"])
    assert list(hts.load(result.save(tmp_path / "run")).scenarios["scenario"].unique()) == ["always", "007"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"percent": 5, "add": 1}, "row 1: give one of"),
        ({"percent": 5, "scenario": ""}, "has no name"),
        ({"percent": -101}, "negative"),
        ({"percent": "lots"}, "row 1, column 'percent'"),
        ({"percent": 5, "sight": "s00"}, "Did you mean 'site'"),
        ({"percent": 5, "date": "2031-01-01"}, "No row"),
        ({"percent": 5, "end": "2020-02-01"}, "end is before"),
        ({"add": -500}, "row 1: this takes away more than is expected on 2020-02-03"),
        ({"temperature": "+5"}, "not a change"),
        ({"temperature": 30}, "needs --weather"),
    ],
)
def test_a_bad_row_is_named(row, message):
    with pytest.raises(hts.InputError, match=message):
        means_under(pd.DataFrame([{"scenario": "a", "date": "2020-02-03"} | row]))


def test_a_day_within_a_week_is_not_taken_for_the_week():
    with pytest.raises(hts.InputError, match="covers only part of a period"):
        means_under(pd.DataFrame([{"scenario": "a", "date": "2020-07-22", "percent": 50}]), "week")


def test_by_the_hour_a_date_is_its_whole_day_and_a_time_is_its_hour(tmp_path):
    hours = pd.date_range("2025-02-22", "2025-03-28 23:00", freq="h")
    demand = hts.read(pd.DataFrame({"date": hours, "calls": 10}), freq="hour", timezone="Europe/London")
    (tmp_path / "s.csv").write_text(
        "scenario,date,end,add\nday,2025-03-30,,46\nnight,2025-03-29 22:00,2025-03-30 02:00,3\n"
    )
    result = hts.forecast(demand, models="naive", horizon=50, paths=20, scenario=tmp_path / "s.csv")
    day, night = result.scenarios["mean"].to_numpy().reshape(2, -1) - result.summary()["mean"].to_numpy()
    np.testing.assert_allclose(day, [0] * 24 + [2] * 23 + [0] * 3)
    np.testing.assert_allclose(night, [0] * 22 + [3] * 4 + [0] * 24)
