import numpy as np
import pytest

from hts.engine.stages.sharing import _BUSY, correlated, scale_to, shift_to
from hts.reconciliation.repair import round_systematically

PATHS = 40_000


@pytest.mark.parametrize("means", [(300, 100, 50), (0.05, 0.2, 40), (2, 2, 2, 0.3), (0.02,) * 20])
def test_poisson_counts_that_share_out_another_total_are_still_poisson(means):
    rng, means = np.random.default_rng(0), np.array(means, float)
    paths, total = rng.poisson(means[:, None], (len(means), PATHS)).astype(float), rng.poisson(means.sum(), (1, PATHS))
    scale_to(paths, means, np.zeros(len(means), int), paths.sum(axis=0)[None], total, _BUSY)
    round_systematically(paths, rng)
    np.testing.assert_array_equal(paths.sum(axis=0), total[0])
    np.testing.assert_allclose(paths.mean(axis=1), means, rtol=0.03, atol=0.003)
    np.testing.assert_allclose(paths.var(axis=1), means, rtol=0.1, atol=0.003)


def test_values_of_either_sign_share_a_difference_as_independent_normals_would():
    rng, spread = np.random.default_rng(0), np.array([1.0, 2.0, 3.0])
    paths = rng.normal([[-5], [5], [0]], spread[:, None], (3, PATHS))
    total = rng.normal(0, np.sqrt(14), (1, PATHS))
    shift_to(paths, np.zeros(3, int), total)
    np.testing.assert_allclose(paths.sum(axis=0), total[0], atol=1e-9)
    np.testing.assert_allclose(np.cov(paths), np.diag(spread**2), rtol=0.03, atol=0.08)


@pytest.mark.parametrize("common", [0, 3, 10])
def test_parts_drawn_apart_add_up_to_the_spread_of_parts_that_move_together(common):
    rng, parts = np.random.default_rng(1), 30

    def drawn(shock):
        shift = rng.normal(0, 5, PATHS) + shock
        return np.array([100 + shift, 100 - shift])

    shock = rng.normal(0, common, PATHS)
    whole = sum(drawn(shock) for _ in range(parts))
    apart = [drawn(rng.normal(0, common, PATHS)) for _ in range(parts)]
    joined = [correlated(each, whole, np.full(2, 1 / parts)) for each in apart]
    np.testing.assert_allclose(joined[0].mean(axis=1), apart[0].mean(axis=1))
    np.testing.assert_allclose(joined[0].std(axis=1), apart[0].std(axis=1))
    np.testing.assert_allclose(sum(joined).std(axis=1), whole.std(axis=1), rtol=0.03)
