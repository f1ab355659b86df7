import numpy as np
import pandas as pd
import pytest

import hts
from tests.screening.extracts import warnings


def log_with_a_gap(first, last):
    hours = pd.date_range("2024-01-01", "2024-04-20 13:00", freq="h")
    counts = np.random.default_rng(0).poisson([[30], [20]], (2, len(hours)))
    rows = pd.DataFrame({"hour": hours, "Ash": counts[0], "Birch": counts[1]}).melt("hour", var_name="site")
    return hts.read(rows[(rows["site"] != "Ash") | ~rows["hour"].between(first, last)], structure="site", freq="hour")


@pytest.mark.parametrize("first", ["2024-04-20 08:00", "2024-04-17 15:00"])
def test_a_feed_that_is_down_at_the_origin_does_not_lower_the_next_hours(first):
    result = hts.forecast(log_with_a_gap(first, "2024-04-21"), horizon=6, paths=400)
    assert result.summary().query("site == 'Ash'")["mean"].mean() == pytest.approx(30, rel=0.05)
    (warning,) = warnings(result)
    assert "site=Ash" in warning
