import numpy as np
import pytest
import statsmodels.api as sm

from hts.models.stepwise.selection import forward_stepwise, select
from tests.numerics.regressions import regression


@pytest.mark.parametrize("seed", range(6))
def test_stepwise_selection_agrees_with_a_plain_loop_over_statsmodels(seed):
    design, y = regression(seed, periods=40)
    # A noisy mix of the true predictors enters first, and should leave again.
    design[:, 3] = design[:, 1] - 0.5 * design[:, 2] + np.random.default_rng(seed).normal(0, 0.3, 40)
    chosen = [0]
    while True:
        entering = {
            new: sm.OLS(y, design[:, [*chosen, new]]).fit().pvalues[-1] for new in range(8) if new not in chosen
        }
        if min(entering.values()) >= 0.03:
            break
        chosen.append(min(entering, key=entering.get))
        while (p_values := sm.OLS(y, design[:, chosen]).fit().pvalues[1:]).max() > 0.04:
            chosen.pop(1 + p_values.argmax())
    assert forward_stepwise(design, y) == chosen


def test_true_predictors_and_rho_are_recovered():
    found = [select(*regression(seed, rho=0.6)) for seed in range(40)]
    assert np.mean([sorted(each.columns) == [0, 1, 2] for each in found]) > 0.85
    assert np.mean([each.fit.rho for each in found]) == pytest.approx(0.6, abs=0.04)
    assert np.mean([select(*regression(seed)).fit.rho == 0 for seed in range(40)]) > 0.85
