import numpy as np
import pytest

from hts.models.base import Shocks
from hts.models.pooled.cascade import cascade
from hts.models.pooled.deviations import Deviations
from hts.models.pooled.dynamics import Dynamics
from hts.models.pooled.factors import Factor
from tests.panels import hierarchy_of

HORIZON, PATHS = 20, 40_001
START = 1e-3 * np.array([[4, 0.1, -1, 0], [0.1, 0.01, 0, 0], [-1, 0, 3, 1], [0, 0, 1, 2]])
INNOVATIONS, KEPT = 1e-4 * np.array([2, 0.01, 6, 9]), np.array([1, 0.99, 0.9, 0.6])
WHITE, FEED = 2e-3, 0.5
SIZES = np.array([1.0, 3, 6])


def deviations() -> Deviations:
    fields = (np.zeros(HORIZON), START, INNOVATIONS, KEPT, WHITE, FEED)
    tiers = cascade(hierarchy_of("site", ("a",), ("b",), ("c",)))
    dynamics = [Dynamics(*(np.array([each] * tier.size) for each in fields)) for tier in tiers]
    return Deviations.of([Factor(*each, np.zeros(1), np.zeros(1)) for each in zip(tiers, dynamics, strict=True)], SIZES)


def wandered(steps: range, paths: int = PATHS) -> np.ndarray:
    return np.array([each.copy() for each in deviations().wander(Shocks(np.zeros((HORIZON, paths)), steps, (0,)))])


def theory() -> np.ndarray:
    """(horizon, horizon) a factor's covariance, from each shock's lasting effect."""
    move = np.diag(KEPT) + np.diag([1, 0, FEED], 1)
    effect = np.array([[1, 0, 1, 1] @ np.linalg.matrix_power(move, lag) for lag in range(HORIZON + 1)])
    covariance = effect[1:] @ START @ effect[1:].T + WHITE * np.eye(HORIZON)
    for step in range(HORIZON):
        covariance[step:, step:] += effect[: HORIZON - step] * INNOVATIONS @ effect[: HORIZON - step].T
    return covariance


def test_a_factor_has_the_covariance_of_its_equations_over_the_horizon():
    expected = theory()
    spread = np.sqrt(np.diag(expected))
    assert np.abs((np.cov(wandered(range(HORIZON))[:, 0]) - expected) / np.outer(spread, spread)).max() < 0.035
    np.testing.assert_allclose(deviations().variance_of_total(HORIZON), spread**2, rtol=1e-5)


def test_rates_are_lognormal_about_their_means_and_siblings_leave_their_parent_alone():
    drawn, rates = wandered(range(9, 10))[0], np.empty((3, PATHS), np.float32)
    total, shares = np.append(drawn[0], -drawn[0])[:PATHS], SIZES / SIZES.sum()
    deviations().rates(drawn, SIZES, rates)
    np.testing.assert_allclose(rates.mean(axis=1, dtype=float), SIZES, rtol=1e-6)
    assert (shares @ np.log(rates) - total).std() < 1e-6
    centring = np.eye(3) - shares
    expected = theory()[9, 9] * (1 + centring / (1 - shares) @ centring.T)
    np.testing.assert_allclose(np.cov(np.log(rates)), expected, atol=0.03 * expected.max())


@pytest.mark.parametrize("start", [1, 16, 19])
def test_a_span_that_starts_late_has_the_very_same_paths(start):
    np.testing.assert_array_equal(wandered(range(start, HORIZON), 77), wandered(range(HORIZON), 77)[start:])
