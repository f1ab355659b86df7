import re

import numpy as np
import pandas as pd
import pytest

from hts.data.frequency import Frequency
from hts.output.pack.plot import plot


@pytest.mark.parametrize("values", [[3, 9, np.nan, 27], [0, 0], [-0.004, 0.002], [1200.0]], ids=str)
def test_each_point_stands_at_its_value_on_the_axis_and_a_gap_breaks_the_line(values):
    line = pd.Series(values, pd.date_range("2025-03-03", periods=len(values)))
    drawn = plot(Frequency("day"), {("Actual", "actual"): line})
    (_, _, path), levels = drawn["lines"][0], drawn["levels"][::-1]
    heights = [float(y) for y in re.findall(r"[ML]\S+ ([\d.]+)", path)]
    read = np.interp(heights, [y for y, _ in levels], [float(text.replace(",", "")) for _, text in levels])
    assert read == pytest.approx(line.dropna().tolist(), rel=0.01)
    assert path.count("M") == 1 + line.isna().sum()
