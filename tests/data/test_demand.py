import numpy as np

from tests.panels import demand_of


def test_counts_are_whole_and_unsigned_in_the_periods_asked_about():
    demand = demand_of([1, np.nan, 2.5])
    assert demand.is_counts(slice(2))
    assert not demand.is_counts()
    assert not demand_of([1, 2], signed=True).is_counts()


def test_the_long_frame_holds_every_series_on_every_date():
    frame = demand_of([[1, 2], [10, 20]]).to_frame()
    assert list(zip(frame["site"], frame["date"].dt.day, frame["actual"], strict=True)) == [
        ("(all)", 6, 11),
        ("(all)", 7, 22),
        ("s00", 6, 1),
        ("s00", 7, 2),
        ("s01", 6, 10),
        ("s01", 7, 20),
    ]
