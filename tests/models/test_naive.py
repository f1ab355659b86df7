import numpy as np

from hts.models.base import Shocks
from hts.models.naive import Naive
from tests.panels import demand_of, history_of


def test_paths_are_past_values_and_a_gap_has_no_weight_in_the_mean():
    y = np.random.default_rng(0).poisson(20, 60).astype(float)
    y[10:20] = np.nan
    fit, seen = Naive().fit(history_of(demand_of(y))), np.flatnonzero(~np.isnan(y))
    np.testing.assert_allclose(fit.residuals[0], y - np.nanmean(y), atol=1e-5)
    np.testing.assert_allclose(next(fit.simulate(Shocks(seen[None], range(1), (0,))))[0], y[seen], rtol=1e-6)
