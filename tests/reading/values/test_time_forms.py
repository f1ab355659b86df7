import pytest

from hts.reading.values.time_forms import read_time


@pytest.mark.parametrize(
    ("hours", "texts"),
    [
        (0, ["0", "00:00", "12 AM", "12:00:00 a.m.", "midnight", "12-1am"]),
        (7.5, ["7:30", "0730", "07h30", "7.30am", "0.3125", "1899-12-30 07:30:00"]),
        (13, ["13", "1 PM", "1-2pm", "13:00-13:59", "13 to 14", "h13", "Hour 13", "13 Uhr"]),
        (23, ["11-12am", "23-00"]),
    ],
)
def test_times_of_day(hours, texts):
    assert {text: read_time(text) for text in texts} == dict.fromkeys(texts, 3600 * hours)


def test_what_is_no_time():
    assert [read_time(text) for text in ("25", "7:60", "Red", "", "-3", "2024-01-01")] == [None] * 6
