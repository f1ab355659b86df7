import numpy as np
import pandas as pd
from scipy.signal import lfilter

from tests.models.known_service import DATES, TIME, against_truth
from tests.panels import column_of


def test_new_year_peaks_and_rebounds_after_holidays_are_learned():
    holiday = TIME % 47 == 20
    pattern = (1 + 0.5 * (DATES.dayofyear == 1)) * (1 - 0.3 * holiday) * (1 + 0.2 * np.roll(holiday, 1))
    result, truth = against_truth(
        pattern, calendar=pd.DataFrame({"date": DATES, "public_holiday": holiday.astype(int)})
    )
    assert truth[0].max() > 1.5 * np.median(truth[0])
    np.testing.assert_allclose(column_of(result)[0], truth[0], rtol=0.06)


def test_covariates_and_weather_are_used():
    rng = np.random.default_rng(0)
    staff, tmean = rng.integers(8, 13, len(DATES)), 12 + lfilter([3], [1, -0.6], rng.normal(size=len(DATES)))
    inputs = {
        "covariates": pd.DataFrame({"date": DATES, "staff": staff}),
        "weather": pd.DataFrame({"date": DATES, "tmean": tmean}),
        "future_weather": "observed",
    }
    result, truth = against_truth(np.exp(0.05 * (staff - 10) - 0.02 * (tmean - 12)), **inputs)
    np.testing.assert_allclose(column_of(result)[0], truth[0], rtol=0.04)
    assert "None of these models uses --weather; pooled does." in against_truth(1, models="naive", **inputs)[0].notes
