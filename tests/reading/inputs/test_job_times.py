import numpy as np
import pandas as pd
import pytest

from hts.errors import InputError
from hts.options.staffing import StaffingOptions
from hts.reading.inputs.job_times import read_job_times
from tests.calls import calls

DEMAND = calls(days=15)


def times_of(columns, **options):
    return read_job_times(StaffingOptions(job_minutes=pd.DataFrame(columns), **options), DEMAND)(range(24))


def test_times_by_key_and_hour_with_a_blank_for_the_other_hours():
    times = times_of({"Area": ["east", "East", "West"], "hour": ["8.0", "", ""], "minutes": [90, 60, 100]})
    np.testing.assert_array_equal(times.minutes[:, 7:10], [[60, 90, 60]] * 2 + [[100] * 3] * 2)
    assert (times.spread == 0.5).all()


def test_a_files_spread_yields_to_the_option():
    assert (times_of({"minutes": [60], "spread": 0.8}).spread == 0.8).all()
    assert (times_of({"minutes": [60], "spread": 0.8}, job_spread=0).spread == 0).all()


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"area": ["East", "West"], "minutes": [60, 0]}, "row 2: a job must take above zero minutes"),
        ({"area": ["East", "West"], "minutes": [None, 5]}, "row 1: a job must take above zero minutes"),
        ({"area": ["East"], "minutes": 60}, "no rows for area=West"),
        ({"hour": range(23), "minutes": 60}, "no row for hour 23"),
        ({"hour": ["08-20", ""], "minutes": 60}, "row 1: a row is for one hour"),
        ({"aera": ["East", "West"], "minutes": 60}, "Did you mean 'area'"),
        ({"minutes": [60, 70]}, "row 2: an earlier row.*--job-columns"),
    ],
)
def test_faults_are_named(columns, message):
    with pytest.raises(InputError, match=message):
        times_of(columns)
