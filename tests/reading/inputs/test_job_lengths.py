import numpy as np
import pandas as pd
import pytest

import hts
from hts.options.staffing import StaffingOptions
from hts.reading.inputs.job_log import read_job_log
from tests.reading.samples import incidents, with_vehicles

CALLED = incidents()["Received"]
MINUTES = np.random.default_rng(0).integers(20, 150, len(CALLED))
ASSIGNED = CALLED + pd.Timedelta(minutes=25)
CLEARED = ASSIGNED + pd.to_timedelta(MINUTES, "min")
LOG = pd.DataFrame(
    {
        "Date": CALLED.dt.date,
        **{
            name: times.dt.strftime("%T")
            for name, times in (("Called", CALLED), ("Assigned", ASSIGNED), ("Cleared", CLEARED))
        },
        "Busy for": [f"{each // 60:02}:{each % 60:02}:00" for each in MINUTES],
        "Assigned at": ASSIGNED,
    }
)


def log_of(columns, rows=LOG, job_minutes=None, **options):
    demand = hts.read(rows, count_rows=True, date="Date,Called", freq="hour", **options)
    return read_job_log(StaffingOptions(job_columns=columns, job_minutes=job_minutes), demand)


@pytest.mark.parametrize("columns", ["Assigned,Cleared", "Assigned at,Cleared", "Busy for"])
def test_clock_times_pass_midnight_and_durations_are_read(columns):
    assert (CLEARED.dt.day != ASSIGNED.dt.day).any() and (ASSIGNED.dt.day != CALLED.dt.day).any()
    log = log_of(columns)
    np.testing.assert_allclose(log.minutes, MINUTES)
    assert list(log.began) == list(CALLED if columns == "Busy for" else ASSIGNED)


def test_clock_times_need_no_dates_and_a_slip_is_not_a_day_long():
    log = log_of(
        "from,to", job_minutes=pd.DataFrame({"from": ["23:30", "10:00", "00:05"], "to": ["00:10", "09:58", "23:59"]})
    )
    assert (log.minutes.tolist(), log.came) == ([40, -2, -6], None)


def test_one_column_of_clock_times_is_doubted():
    assert any("looks like times of day" in note for note in log_of("Cleared").table.notes)


def test_the_jobs_are_the_incidents_that_the_demand_counts():
    assert log_of("Busy for", with_vehicles(LOG.assign(id=LOG.index)), count_distinct="id").passing.sum() == len(LOG)
