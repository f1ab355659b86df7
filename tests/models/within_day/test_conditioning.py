import numpy as np
import pytest

from hts.models.within_day.conditioning import Gains
from hts.models.within_day.shocks import Shock


def test_gains_are_the_regression_of_later_rates_on_earlier_surprises():
    rng, shock, shares = np.random.default_rng(0), Shock(0.04, 0.7, 1.5), np.array([0.1, 0.2, 0.4, 0.3])
    u = rng.multivariate_normal(np.zeros(4), shock.covariance(4), 200_000)
    rate = rng.normal(0, 0.1, (len(u), 1)) + u
    seen = rate[:, :2] + rng.normal(size=(len(u), 2)) * np.sqrt(1.5 / (200 * shares[:2]))
    gains = Gains.of(shock, shares[None], 200 * shares[None, :2], np.zeros((1, 2)), np.var(rate @ shares)[None])
    assert gains.slots[0] == pytest.approx(np.linalg.lstsq(seen, rate)[0].T, abs=0.01)
    assert gains.shock[0, 0] == pytest.approx(np.linalg.lstsq(seen, u[:, -1])[0], abs=0.01)
