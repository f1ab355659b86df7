"""Small made-up tables for the tests of reading."""

import numpy as np
import pandas as pd

import hts
from hts.reading.files.notes import Doubt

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


def asked(source, **options):
    """The question of the refusal, or of the first doubt, or None."""
    try:
        notes = hts.read(source, **options).notes
    except hts.InputError as error:
        assert error.question, error
        return error.question
    return next((note.question for note in notes if isinstance(note, Doubt)), None)


def answered(source, choice=0, **options):
    """The demand once an answer is laid over the options, which must leave nothing in doubt."""
    demand = hts.read(source, **options | dict(asked(source, **options).answers[choice].options))
    assert not warnings_of(demand)
    return demand


def incidents(count=400, days=20, seed=0):
    """A log with a row for each incident."""
    rng = np.random.default_rng(seed)
    received = DAYS[0] + pd.to_timedelta(np.sort(rng.choice(days * 86_400, count, replace=False)), unit="s")
    return pd.DataFrame(
        {"Incident No": 5000 + np.arange(count), "Received": received, "Area": rng.choice(["Ash", "Elm"], count)}
    )


def with_vehicles(log, seed=0):
    rng = np.random.default_rng(seed)
    rows = log.loc[log.index.repeat(rng.integers(1, 4, len(log)))].reset_index(drop=True)
    return rows.assign(Unit=[f"V{number}" for number in rng.integers(12, size=len(rows))])
