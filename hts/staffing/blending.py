"""The formula is smooth but approximate, and the simulation exact but noisy. Each mends the other."""

import numpy as np
from scipy.special import expit, logit

from hts.staffing.simulation import Simulated

_MOST_ERRORS = 3.5


def log_odds(share: np.ndarray) -> np.ndarray:
    return logit(np.clip(np.asarray(share, float), 1e-7, 1 - 1e-7))


def formula_bias(formula: np.ndarray, simulated: Simulated, hour_of_day: np.ndarray) -> np.ndarray:
    """(priorities, hours): the b for each hour of the day at which Σ jobs · expit(logit(formula) + b) = Σ late.

    It shrinks to zero as far as the difference could be chance, so a formula that is exact is left alone.
    """
    member = np.eye(24)[hour_of_day]
    odds, late = log_odds(formula), simulated.late @ member
    low, high = np.full(late.shape, -16.0), np.full(late.shape, 16.0)
    for _ in range(18):
        bias = (low + high) / 2
        # A job more on each side keeps b finite where none was late.
        too_high = (simulated.jobs * expit(odds + bias[:, hour_of_day])) @ member + 2 * expit(bias) > late + 1
        low, high = np.where(too_high, low, bias), np.where(too_high, bias, high)
    squared_errors = (late - (simulated.jobs * formula) @ member) ** 2 / (simulated.late_variance @ member + 1)
    chance = ((simulated.jobs @ member) > 0).sum(axis=1) / np.maximum(squared_errors.sum(axis=1), 1e-12)
    return (np.maximum(1 - chance, 0)[:, None] * (low + high) / 2)[:, hour_of_day]


def blend(formula: np.ndarray, simulated: Simulated, hour_of_day: np.ndarray) -> np.ndarray:
    """(priorities, hours) late shares: the simulation's, less their sampling noise.

    They shrink towards the unbiased formula by James and Stein's factor, the part of their squared distance from it
    that is noise. None moves more than a few standard errors, so a backlog that the formula cannot see still shows.
    """
    smooth = expit(log_odds(formula) + formula_bias(formula, simulated, hour_of_day))
    jobs, raw = np.maximum(simulated.jobs, 1), simulated.late_share
    distance = (simulated.jobs * (raw - smooth) ** 2).sum(axis=1, keepdims=True)
    noise = (np.maximum(simulated.late_variance / jobs, (jobs < 30) * smooth * (1 - smooth))).sum(axis=1, keepdims=True)
    shrunk = raw + np.minimum(noise / np.maximum(distance, 1e-12), 1) * (smooth - raw)
    limit = _MOST_ERRORS * np.sqrt(simulated.late_variance + 1) / jobs
    return np.clip(shrunk, raw - limit, raw + limit)
