"""Small made-up tables for the tests of reading."""

import numpy as np
import pandas as pd

DATES = pd.date_range("2024-01-10", periods=6)
VALUES = np.array([[1200, 980, 0, 1010, 995, 1100], [7, 8, 9, 10, 11, 12]])
CLEAN = pd.DataFrame({"date": [*DATES, *DATES], "site": ["Leeds"] * 6 + ["Ynys Môn"] * 6, "calls": VALUES.ravel()})


def assert_clean(demand):
    assert demand.hierarchy.bottom_keys["site"].tolist() == ["Leeds", "Ynys Môn"]
    assert demand.dates.equals(DATES)
    np.testing.assert_array_equal(demand.values, VALUES)


DAYS = pd.date_range("2024-01-01", periods=56)


def sites(**values):
    return pd.DataFrame({"date": DAYS, **values}).melt("date", var_name="site", value_name="calls")


def warnings_of(demand):
    return [note for note in demand.notes if note.startswith("Warning:")]


def keys_of(demand):
    return demand.hierarchy.bottom_keys.to_numpy().tolist()
