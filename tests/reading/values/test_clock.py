import numpy as np
import pandas as pd
import pytest

from hts.reading.values.clock import _RULES, _changed_hours


@pytest.mark.parametrize(("first", "last"), [("2018-03-25 01:00", "2019-10-27 01:00"), ("2018-07-01", "2018-07-01")])
def test_the_changed_hours_are_those_found_by_looking_up_every_hour(first, last):
    hours = pd.date_range(first, last, freq="h")
    for zone in _RULES:
        skipped, repeated = _changed_hours(hours, zone)
        known = hours.tz_localize(zone, ambiguous=np.ones(len(hours), bool), nonexistent="NaT")
        np.testing.assert_array_equal(skipped, known.isna())
        np.testing.assert_array_equal(skipped | repeated, hours.tz_localize(zone, "NaT", "NaT").isna())
