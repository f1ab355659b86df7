import numpy as np
from scipy.special import expit, logit

from hts.staffing.blending import blend
from hts.staffing.simulation import Simulated


def test_a_blend_drops_noise_and_bias_but_keeps_what_the_formula_misses():
    rng, hour = np.random.default_rng(0), np.arange(2400) % 24
    formula = rng.uniform(0.05, 0.15, (1, 2400))
    truth = expit(logit(formula) + np.sin(hour))
    truth[0, 700] = 0.6
    jobs = np.full(truth.shape, 500)
    simulated = Simulated(jobs, rng.binomial(jobs, truth), jobs * truth * (1 - truth), jobs, hour)
    blended = blend(formula, simulated, hour)
    assert np.abs(blended - truth).mean() < 0.4 * np.abs(simulated.late_share - truth).mean()
    assert blended[0, 700] > 0.45
