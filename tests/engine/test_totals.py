import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.engine.totals import RunningTotals
from hts.engine.windows import windows_over


def test_windows_cut_by_a_span_are_finished_by_merging_and_equal_pandas_sums():
    dates = pd.date_range("2024-01-25", periods=20)
    paths = np.random.default_rng(0).poisson(5, (20, 3))
    windows = windows_over(dates, Frequency("day"), ["week", "month", "horizon"])
    spans, found = [RunningTotals(windows, range(9)), RunningTotals(windows, range(9, 20))], {}
    for step in range(20):
        found |= spans[step >= 9].add(step, paths[step])
    merged = RunningTotals(windows)
    for span in spans:
        found |= merged.merge(span)
    expected = np.vstack([pd.DataFrame(paths, dates).resample(rule).sum() for rule in ("W", "MS", "YS")])
    np.testing.assert_array_equal([found[each] for each in windows], expected)
    assert [each.whole for each in windows[:4]] == [False, True, True, False]
