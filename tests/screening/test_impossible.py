import numpy as np
import pytest

from tests.screening.extracts import counts, found, screened


@pytest.mark.parametrize("day", [0, 200, 399])
@pytest.mark.parametrize("times", [10, 1000])
def test_digits_too_many(day, times):
    values = counts(80, 300)
    values[0, day] *= times
    assert found(screened(values)) == [("impossible value", 1, day, day)]


def test_digits_too_few():
    values = counts(3000, 300)
    values[0, 200] //= 10
    assert found(screened(values)) == [("impossible value", 1, 200, 200)]


def test_a_yearly_festival_and_a_storm_that_all_feel_are_real():
    values = counts(20, 300, 300, periods=800)
    values[0, [300, 665]] = 200
    values[:, 500] *= [9, 1.5, 1.5]
    assert not found(screened(values))


def test_values_that_are_not_counts():
    values = 1e-4 * np.random.default_rng(0).gamma(100, size=(2, 400))
    values[1, 50] *= 100
    values[0, 300:310] = 0
    assert found(screened(values)) == [("impossible value", 2, 50, 50), ("silence", 1, 300, 309)]
