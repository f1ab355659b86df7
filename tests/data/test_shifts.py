import numpy as np
import pandas as pd

from hts.data.shifts import Shifts


def test_occurrences_reach_in_from_the_day_before_and_keep_to_their_weekdays():
    weekdays = np.array([[True] * 5 + [False] * 2, [True] * 7])
    shifts = Shifts(("day", "night"), np.array([420, 1140]), np.array([720, 720]), np.ones(2), weekdays)
    friday = pd.Timestamp("2025-03-28", tz="Europe/London")
    found = shifts.occurrences(friday, pd.Timestamp("2025-03-30 19:00", tz="Europe/London"))
    assert list(found.kind) == [1, 0, 1, 1]
    assert list(found.begin.dt.strftime("%a %H")) == ["Thu 19", "Fri 07", "Fri 19", "Sat 19"]
    assert found.end.iloc[-1] == pd.Timestamp("2025-03-30 07:00")
