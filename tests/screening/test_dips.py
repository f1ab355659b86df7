import numpy as np

from tests.screening.extracts import counts, found, screened


def test_a_feed_that_let_a_fifth_through_is_unknown():
    values = counts(200, 900)
    values[0, 300:310] //= 5
    result = screened(values)
    assert found(result) == [("partial feed", 1, 300, 309)]
    assert np.isnan(result.values).sum(axis=1).tolist() == [10, 0]


def test_a_storm_a_slump_and_a_festive_or_yearly_lull_are_real():
    share = np.ones(900)
    share[50:52] = share[100:109] = share[200:207] = share[565:572] = 0.25
    share[700:721] = 0.2 + 0.8 * np.linspace(-1, 1, 21) ** 2
    assert not found(screened(counts(300 * share, periods=900), holidays=[101, 108]))
