import numpy as np

from hts.data.frequency import Frequency
from hts.data.gaps import fill_gaps


def test_a_gap_takes_the_nearby_level_and_its_weekday_and_an_empty_series_is_zero():
    truth = np.resize([12.0, 10, 10, 10, 11, 5, 2], 280) * np.repeat([1, 3], 140)
    values = np.array([truth, np.full(280, np.nan)])
    values[0, 35:42] = values[0, 210:217] = np.nan
    np.testing.assert_allclose(fill_gaps(values, Frequency("day")), [truth, np.zeros(280)])
    assert np.isnan(values[0, 35])
