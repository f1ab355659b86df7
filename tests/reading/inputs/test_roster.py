import pandas as pd
import pytest

from hts.errors import InputError
from hts.reading.inputs.roster import read_roster
from tests.calls import calls

DEMAND = calls(days=15)
WEEK = pd.date_range("2025-03-17", periods=168, freq="h")
ROWS = pd.DataFrame(
    [(area, day, "day", "08:30", 9, 3) for area in ("West", "east") for day in pd.date_range("2025-03-17", periods=5)],
    columns=["area", "date", "shift", "start", "hours", "crews"],
)


def roster_of(rows, level=1, hours=WEEK):
    return read_roster(rows, DEMAND, DEMAND.hierarchy.levels[level], hours)


def test_a_roster_may_end_before_a_weekend_that_it_never_works():
    rows = roster_of(ROWS).rows
    assert list(rows["pool"]) == [1] * 5 + [0] * 5
    assert rows["end"][0] == pd.Timestamp("2025-03-17 17:30")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ROWS, 0), "row 1: it has a label for area, but --pool is total"),
        ((ROWS[:5],), "no rows for area=East"),
        ((ROWS.replace("east", "North"),), "row 6.*no series area=North"),
        ((ROWS.assign(crews=1.5),), "row 1: crews must be a whole number"),
        ((ROWS.iloc[[0, 0]],), "row 2: an earlier row"),
        ((ROWS, 1, WEEK + pd.Timedelta(days=1)), "nothing for 2025-03-24"),
    ],
)
def test_faults_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        roster_of(*arguments)
