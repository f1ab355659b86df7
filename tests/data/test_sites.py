import numpy as np
import pandas as pd
import pytest

import hts
from hts.data.frequency import Frequency
from hts.data.sites import period_means


def test_days_are_averaged_into_months_as_pandas_does_and_none_may_be_absent():
    daily = pd.Series(np.random.default_rng(0).normal(size=100), pd.date_range("2023-12-28", periods=100))
    months = pd.date_range("2024-01-01", periods=3, freq="MS")
    found = period_means("staff", daily.index, daily.to_numpy(), months, Frequency("month"))
    np.testing.assert_allclose(found, daily.resample("MS").mean()[months])
    gappy = daily.drop(pd.Timestamp("2024-02-29"))
    with pytest.raises(hts.InputError, match="staff has no value for 2024-02-29"):
        period_means("staff", gappy.index, gappy.to_numpy(), months, Frequency("month"))
