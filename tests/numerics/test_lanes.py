import numpy as np

from hts.numerics.lanes import exp, exp32, log


def test_exp_and_log_are_numpys_to_nine_digits():
    powers, numbers = np.linspace(-30, 30, 601), np.append(np.geomspace(1e-300, 1e300, 601), np.linspace(0.5, 2, 301))
    np.testing.assert_allclose([exp(x) for x in powers], np.exp(powers), rtol=1e-9)
    np.testing.assert_allclose([log(x) for x in numbers], np.log(numbers), rtol=1e-9)


def test_exp_in_single_precision_is_right_to_six_digits():
    powers = np.linspace(-30, 30, 601, dtype=np.float32)
    np.testing.assert_allclose([exp32(x) for x in powers], np.exp(powers.astype(float)), rtol=2e-6)
