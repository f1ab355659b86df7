"""What the hours already seen say about those to come.

A series' surprise in slot h is z[h] = count / expected - 1 = a + u[h] + noise, where a lasts all day and u is
its shock. Each estimate here is a conditional mean under a mixture of Gaussians.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from hts.models.within_day.shocks import Shock

_LEAST_RATE = 0.05
_SURGE_VARIANCE, _SURGE_CORRELATION, _SURGE_CHANCE = 0.5**2, 0.8, 1e-3
"""However calm the past year was, about one day in a thousand has a surge that takes hours to fade."""


@dataclass(frozen=True, eq=False)
class Gains:
    """Weights on the surprises in the slots seen. The last axis of each is those slots."""

    slots: np.ndarray
    """(series, slots, seen) for the rate in each slot of the day."""
    day: np.ndarray
    """(series, 1, seen) for anything else, per unit of its covariance with a."""
    shock: np.ndarray
    """(series, 1, seen) for u in the day's last slot."""

    @classmethod
    def of(
        cls, shock: Shock, shares: np.ndarray, expected: np.ndarray, actual: np.ndarray, day_variance: np.ndarray
    ) -> "Gains":
        """Averaged over how wild the day may be, by the chance of that given the `actual` surprises.

        `shares` is (series, slots). `expected` and `actual` are (series, seen), and 0 where unknown. `day_variance`
        is that of the whole day's rate, to which the usual shocks contribute.
        """
        slots, seen = shares.shape[1], expected.shape[1]
        usual = shock.covariance(slots)
        level = np.maximum(day_variance - np.einsum("nh,hk,nk->n", shares, usual, shares), 0)[:, None, None]
        surge = Shock(_SURGE_VARIANCE, _SURGE_CORRELATION ** (24 / slots), 0).covariance(slots)
        of_shock = np.array([*(multiple * usual for multiple in shock.multiples), usual + surge])[:, None]
        of_rate = of_shock + level

        # (C + φ / expected)⁻¹, in a form that allows an expectation of zero.
        precision = np.eye(seen) * expected[:, None] / shock.noise
        spread = np.eye(seen) + precision @ of_rate[..., :seen, :seen]
        inverse = np.linalg.solve(spread, precision[None])
        misfit = np.einsum("nh,mnhk,nk->mn", actual, inverse, actual) + np.linalg.slogdet(spread)[1]
        prior = np.log(np.maximum([*shock.chances, _SURGE_CHANCE], 1e-12))
        inverse *= softmax(prior[:, None] - misfit / 2, axis=0)[..., None, None]
        return cls(
            slots=(of_rate[..., :seen] @ inverse).sum(axis=0),
            day=inverse.sum(axis=(0, 2))[:, None],
            shock=(of_shock[..., -1:, :seen] @ inverse).sum(axis=0),
        )


def surprise(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return (counts - expected) / np.where(expected > 0, expected, np.inf)


def correction(gain: np.ndarray, actual: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    """The factor that swaps what a path's own draws imply of a rate for what the actual counts imply.

    This is Matheron's rule, as a ratio. It moves the paths' mean and narrows their spread as conditioning does.
    """
    return np.maximum(1 + gain @ actual, _LEAST_RATE) / np.maximum(1 + gain @ drawn, _LEAST_RATE)
