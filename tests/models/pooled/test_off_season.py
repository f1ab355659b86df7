import numpy as np
import pytest

from hts.data.frequency import Frequency
from hts.models.pooled.off_season import off_season

DAY = np.arange(1200)
SUMMER = (DAY % 365 >= 150) & (DAY % 365 < 240)


def shut_ahead(rate, periods):
    y = np.random.default_rng(0).poisson(rate[None, :periods]).astype(float)
    return off_season(y, np.ones(y.shape, bool), Frequency("day"), 120)[0, periods:]


@pytest.mark.parametrize("periods", [486, 570, 900])
def test_a_summer_post_opens_and_shuts_on_last_years_dates(periods):
    assert np.array_equal(shut_ahead(40 * SUMMER, periods), ~SUMMER[periods : periods + 120])


def test_a_post_that_has_opened_early_stays_open():
    assert not shut_ahead(40 * (SUMMER | (DAY >= 490)), 500)[:100].any()


@pytest.mark.parametrize(
    "rate",
    [40 * np.exp(-(((DAY % 365 - 200) / 25) ** 2)), 40 * (DAY < 400), 40 * ((DAY < 100) | (DAY > 200))],
    ids=["fades out", "closed for good", "one outage"],
)
def test_other_zeros_are_not_structural(rate):
    assert not shut_ahead(rate, 800).any()
