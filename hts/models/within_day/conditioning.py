"""What the hours already seen say about those to come.

A series' surprise in slot h is z[h] = count / expected - 1 = a + (u[h] - ū) + noise, where a is the surprise in
its day's rate, u its shock and ū the shock's mean over the day. Each estimate here is a Gaussian conditional mean.
"""

from dataclasses import dataclass

import numpy as np

from hts.models.within_day.shocks import Shock

_LEAST_RATE = 0.05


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
    def of(cls, shock: Shock, shares: np.ndarray, expected: np.ndarray, day_variance: np.ndarray) -> "Gains":
        """`shares` is (series, slots), `expected` (series, seen) and 0 where unknown, and `day_variance` that of a."""
        slots, seen = shares.shape[1], expected.shape[1]
        centring = np.eye(slots) - shares[:, None]
        with_shock = shock.covariance(slots) @ centring.mT
        covariance = centring @ with_shock + day_variance[:, None, None]
        # (C + φ / expected)⁻¹, in a form that allows an expectation of zero.
        precision = np.eye(seen) * expected[:, None] / shock.noise
        inverse = np.linalg.solve(np.eye(seen) + precision @ covariance[:, :seen, :seen], precision)
        return cls(
            covariance[..., :seen] @ inverse, inverse.sum(axis=1, keepdims=True), with_shock[:, -1:, :seen] @ inverse
        )


def surprise(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return (counts - expected) / np.where(expected > 0, expected, np.inf)


def correction(gain: np.ndarray, actual: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    """The factor that swaps what a path's own draws imply of a rate for what the actual counts imply.

    This is Matheron's rule, as a ratio. It moves the paths' mean and narrows their spread as conditioning does.
    """
    return np.maximum(1 + gain @ actual, _LEAST_RATE) / np.maximum(1 + gain @ drawn, _LEAST_RATE)
