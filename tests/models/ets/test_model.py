import numpy as np
import pytest

import hts
from hts.models.base import Shocks
from hts.models.ets.model import Ets
from hts.models.ets.search import FORMS, choose
from tests.models.ets.recursion import WEEK, textbook
from tests.panels import column_of, demand_of, history_of


@pytest.mark.parametrize("form", [FORMS[3], FORMS[-1]])
def test_shocks_go_through_the_state_recursion_and_the_truth_is_recovered(form):
    season = WEEK + 1 if form.season == "M" else 100 * WEEK
    truth = [0.3, 0, 0.05, 0.9, 100, 0, *season]
    noise = np.random.default_rng(3).normal(0, 0.06 if form.error == "M" else 6, 1501)
    y = np.array(textbook(form, truth, [100 * (1 + WEEK[0]) + 1e-3], noise)[1])
    history = history_of(demand_of(y - (form.error == "A") * y.min()), horizon=10)
    choice, fit = choose(history.values, history.observed, 7), Ets().fit(history)
    found, parameters = FORMS[choice.form[0]], choice.parameters[:, 0]
    assert (found.error, found.season) == (form.error, form.season)
    assert parameters[[0, 2]] == pytest.approx([0.3, 0.05], abs=0.045)

    days = np.arange(20, 30)
    divisor = history.values[0] - fit.residuals[0] if found.error == "M" else np.ones(len(y))
    expected = textbook(found, parameters, history.values[0], (fit.residuals[0] / divisor)[days])[1]
    simulated = [paths.item() for paths in fit.simulate(Shocks(days[:, None], range(10), (0,)))]
    np.testing.assert_allclose(simulated, expected, rtol=1e-7)


def test_a_multiplicative_path_near_zero_stays_plausible():
    rng = np.random.default_rng(0)
    y = 500 * np.exp(-0.04 * np.arange(200) + rng.normal(0, 0.5, 200)) * np.resize(1 + 3 * WEEK, 200)
    result = hts.forecast(demand_of(y), models="ets", horizon=150, save_paths=True)
    assert result.tables["ets_forms"]["error"].item() == "M"
    assert np.isfinite(column_of(result)).all()
    assert column_of(result, "q975").max() < y.max()
