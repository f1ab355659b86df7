import numpy as np

import hts
from hts.models.base import Shocks
from hts.models.design import study_design
from hts.models.tsglm import Tsglm
from tests.panels import column_of, demand_of, history_of


def test_tsglm_feeds_back_its_own_draws_from_the_last_observations():
    history = history_of(demand_of(np.random.default_rng(0).poisson(20, 120)), horizon=6)
    fit, design = Tsglm().fit(history), study_design(history).to_numpy()[120:]
    *shared, first, second, third = fit.tables["effects"]["estimate"]
    days = np.arange(10, 16)[:, None]
    y = list(history.values[0])
    for step, day in enumerate(days[:, 0]):
        mean = np.exp(design[step] @ shared + np.log1p(y[:-4:-1]) @ [first, second, third])
        shock = fit.residuals[0, day] / np.sqrt(y[day] - fit.residuals[0, day])
        y.append(mean + np.sqrt(mean) * shock)
    simulated = [paths.item() for paths in fit.simulate(Shocks(days, range(2, 6), (0,)))]
    np.testing.assert_allclose(simulated, y[-4:], rtol=1e-5)


def test_an_explosive_autoregression_stays_finite_and_plausible():
    y = np.round(np.exp(0.5 * 1.02 ** np.arange(140)))
    result = hts.forecast(demand_of(y), models="tsglm", horizon=84)
    lags = result.tables["tsglm_effects"].query("term.str.startswith('lag')")["estimate"]
    assert max(lags.abs().max(), abs(lags.sum())) < 1
    assert column_of(result, "q975").max() < 10 * y.max()
