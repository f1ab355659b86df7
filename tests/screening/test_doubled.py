import numpy as np
import pytest

from tests.screening.extracts import counts, found, screened


@pytest.mark.parametrize("span", [slice(393, 400), slice(100, 190)])
def test_doubled_counts_are_halved(span):
    clean = counts(200, 100, 3)
    values = clean.copy()
    values[:, span] *= 2
    np.testing.assert_array_equal(screened(values).values, clean)


def test_few_even_counts_are_unknown_rather_than_halved():
    values = counts(200)
    values[0, -5:] *= 2
    assert np.isnan(screened(values).values[0, -5:]).all()


@pytest.mark.parametrize("rounding", [1, 10])
def test_a_real_doubling_is_left_alone(rounding):
    rate = np.where(np.arange(400) >= 393, 400, 200)
    assert not found(screened(np.round(counts(rate, rate) / rounding) * rounding))
