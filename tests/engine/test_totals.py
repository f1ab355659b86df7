import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.engine.totals import RunningTotals
from hts.engine.windows import windows_over


def test_windows_cut_by_a_span_are_finished_by_merging_and_equal_pandas_sums():
    dates = pd.date_range("2024-01-25", periods=20)
    paths, windows = np.random.default_rng(0).poisson(5, (20, 3)), windows_over(dates, Frequency("day"), ["week"])
    spans, found = [RunningTotals(windows), RunningTotals(windows)], {}
    for step in range(20):
        found |= spans[step >= 9].add(step, paths[step])
    merged = RunningTotals(windows)
    for span in spans:
        found |= merged.merge(span)
    np.testing.assert_array_equal([found[each] for each in windows], pd.DataFrame(paths, dates).resample("W").sum())
    assert [each.whole for each in windows] == [False, True, True, False]
