import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS

QUIET = np.arange(56) % 5 == 3


@pytest.mark.parametrize("odd", [1, 0, 0.5])
def test_one_row_never_turns_absent_days_into_missing_ones(odd):
    frame = pd.DataFrame({"date": DAYS, "calls": [2] * 55 + [odd]})[~QUIET]
    demand = hts.read(frame)
    np.testing.assert_array_equal(demand.absent, QUIET)
    assert (demand.values[0, QUIET] == 0).all()


def test_a_file_that_writes_its_zeros_out_means_missing_by_absence():
    frame = pd.DataFrame({"date": DAYS, "calls": np.where(QUIET, 0, 2)}).drop(index=[20, 21])
    assert np.flatnonzero(np.isnan(hts.read(frame).values)).tolist() == [20, 21]
