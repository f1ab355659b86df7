import numpy as np

from hts.numerics.single import log_quotient


def test_the_log_of_a_quotient_keeps_six_digits_however_near_it_is_to_one():
    rng = np.random.default_rng(0)
    b = np.exp(rng.uniform(-20, 20, 900))
    logs = rng.choice([-1, 1], 900) * np.geomspace(1e-9, 30, 900)
    given = np.array([b * np.exp(logs), b, b * np.expm1(logs)], np.float32)
    np.testing.assert_allclose([log_quotient(*each) for each in given.T], logs, rtol=1e-6)
