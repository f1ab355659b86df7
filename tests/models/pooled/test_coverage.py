from dataclasses import replace

import numpy as np
import pytest

from tests.models.known_service import paths_of
from tests.panels import demand_of, history_of


@pytest.mark.parametrize(("sites", "days"), [([0], 5), ([0], 120), ([0, 1, 2], 120)])
def test_an_unobserved_span_moves_no_site_though_shares_have_drifted(sites, days):
    rates = np.array([[500.0], [300], [200]]).repeat(800, axis=1)
    rates[0] *= np.interp(np.arange(800), [200, 500], [0.6, 1])
    history = history_of(demand_of(np.random.default_rng(0).poisson(rates)))
    observed = history.observed.copy()
    observed[1 + np.array(sites), -days:] = False
    observed[0] = observed[1:].any(axis=0)
    paths = paths_of(replace(history, values=history.values * observed, observed=observed))[1:]
    for site, mean in enumerate(paths.mean(axis=(1, 2))):
        assert mean == pytest.approx(rates[site, -1], rel=0.12 if site in sites else 0.03)
