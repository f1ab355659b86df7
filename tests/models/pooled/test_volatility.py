import numpy as np

from hts.data.frequency import Frequency
from hts.models.pooled.volatility import local_volatility

DAY, TIME = Frequency("day"), np.arange(1825)


def volatility(pattern):
    y = np.random.default_rng(0).poisson(1000 * pattern)[None].astype(float)
    return local_volatility(y, np.full(y.shape, 1000.0), DAY)


def test_a_pandemic_has_no_weight_and_the_calm_after_it_has_all():
    found = volatility(1 - 0.3 * np.sin(TIME / 40) ** 2 * ((TIME > 500) & (TIME < 880)))
    assert found.weight[0, 550:830].max() < 0.01
    assert found.weight[0, 1200:].min() == 1
    assert found.ahead[0] == 0


def test_a_wave_that_comes_every_winter_is_not_volatile():
    assert volatility(1 + 0.5 * np.exp(-(((TIME % 365 - 30) / 20) ** 2))).weight.min() == 1
