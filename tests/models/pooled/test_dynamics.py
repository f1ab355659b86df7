import numpy as np
import pytest

import hts
from tests.models.known_service import PERIODS, TIME, against_truth, relative_width
from tests.panels import column_of, demand_of


def test_growth_is_carried_forward():
    result, truth = against_truth(1.05 ** (TIME / 365.25))
    assert column_of(result)[0, -7:].sum() == pytest.approx(truth[0, -7:].sum(), rel=0.01)
    assert result.record["ensemble"]["recommended"]


@pytest.mark.parametrize(("days_ago", "factor"), [(21, 1.25), (21, 0.7), (400, 1.25)])
def test_a_level_shift_is_followed_without_widening_the_intervals(days_ago, factor):
    result, truth = against_truth(np.where(PERIODS - days_ago <= TIME, factor, 1))
    assert column_of(result)[0].mean() == pytest.approx(truth[0].mean(), rel=0.02)
    assert relative_width(result) < 0.2


def test_a_wave_that_has_turned_keeps_falling_though_earlier_years_peaked_later():
    week = np.arange(138)
    waves = [(9000, 28, 5), (14000, 80.5, 5.5), (25000, 128, 2.5)]
    rate = 150 + sum(height * np.exp(-0.5 * ((week - peak) / width) ** 2) for height, peak, width in waves)
    counts = np.random.default_rng(0).poisson(rate[:134])
    mean = column_of(hts.forecast(demand_of(counts, freq="week"), horizon=4))[0]
    assert (np.diff([counts[-1], *mean]) < 0).all()
    assert mean[-1] < 0.6 * counts[-1]
