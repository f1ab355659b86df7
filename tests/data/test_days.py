import numpy as np
import pandas as pd
import pytest

from hts.data.days import Clock, by_day, whole_days
from hts.data.frequency import Frequency
from tests.hours import SHAPE, hours_of

HOUR = Frequency("hour")


def totals_of(demand):
    return by_day(demand.values, Clock.of(demand.dates, demand.freq), np.zeros(len(demand.dates), bool), 7)[0]


def test_days_are_summed_as_pandas_sums_them():
    demand = hours_of(np.random.default_rng(0).poisson(3, (2, 240)))
    assert (totals_of(demand) == pd.DataFrame(demand.values.T, demand.dates).resample("D").sum().T).all(axis=None)


@pytest.mark.parametrize("freq", ["hour", "2h", "8h"])
@pytest.mark.parametrize("start", ["2025-03-24", "2025-10-20"])
def test_a_day_on_which_the_clocks_change_counts_as_24_hours(start, freq):
    demand = hours_of(np.ones(300), start, "Europe/London", freq)
    demand.values[:] = demand.freq.lengths(demand.dates)
    assert totals_of(demand.part(whole_days(demand.dates, demand.freq))) == pytest.approx(24)


def test_missing_hours_are_filled_at_their_days_level_unless_most_are_missing():
    values = np.tile(SHAPE, (140, 1))
    values[20] *= 2
    values[20, 12:16] = values[25, 8:22] = np.nan
    totals = totals_of(hours_of(values.ravel()))[0]
    assert totals[20] == pytest.approx(48, rel=0.04)
    assert np.flatnonzero(np.isnan(totals)).tolist() == [25]


@pytest.mark.parametrize(
    ("start", "periods", "whole"), [("2024-01-01 00:00", 72, (0, 72)), ("2024-01-01 22:00", 60, (2, 50))]
)
def test_parts_of_days_are_left_off_both_ends(start, periods, whole):
    assert whole_days(pd.date_range(start, periods=periods, freq="h"), HOUR) == slice(*whole)
