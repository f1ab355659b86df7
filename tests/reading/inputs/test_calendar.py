import pandas as pd
import pytest

import hts
from hts.data.frequency import Frequency
from hts.reading.inputs.calendar import read_calendar

DAY, DECEMBER = Frequency("day"), pd.date_range("2023-12-23", periods=10)


def test_ranges_are_school_holidays_and_reach_only_so_far():
    ranges = pd.DataFrame(
        {"Name": ["Autumn", "Winter"], "Start": ["30/10/2023", "25/12/2023"], "End": ["03/11/2023", "29/12/2023"]}
    )
    calendar = read_calendar(None, ranges)
    assert calendar.indicators(DECEMBER, DAY)["school_holiday"].tolist() == [0, 0, 1, 1, 1, 1, 1, 0, 0, 0]
    with pytest.raises(hts.InputError, match="no value for 2024-04-27"):
        calendar.indicators(pd.date_range("2024-01-01", periods=200), DAY)


def test_a_list_of_marked_days_and_a_column_of_yes_and_no():
    listed = read_calendar(None, pd.DataFrame({"date": ["2023-12-24", "2023-12-30"], "Rugby match": 1}))
    assert listed.indicators(DECEMBER, DAY)["rugby_match"].sum() == 2
    words = read_calendar(None, pd.DataFrame({"date": DECEMBER, "fair": ["Yes", "no"] * 5}))
    assert words.indicators(DECEMBER, DAY)["fair"].tolist() == [1, 0] * 5


def test_a_trailing_separator_is_no_indicator_and_a_column_of_text_is_noted(tmp_path):
    rows = [f"{day:%Y-%m-%d},{day.day % 2},{'derby' * (day.day == 26)},\n" for day in DECEMBER]
    (tmp_path / "days.csv").write_text("".join(["date,school,match,\n", *rows]))
    calendar = read_calendar(None, tmp_path / "days.csv")
    assert calendar.days.sum().to_dict() == {"school": 6, "match": 1}
    assert any(note.startswith("In 'match'") for note in calendar.notes)
