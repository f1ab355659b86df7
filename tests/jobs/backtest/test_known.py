import numpy as np
import pytest

import hts
from tests.panels import demand_of, score_of


@pytest.mark.parametrize("unknown_from", [0, 100])
def test_a_total_is_scored_on_its_known_sites(unknown_from):
    values = np.random.default_rng(0).poisson([[200], [100], [500]], (3, 107)).astype(float)
    values[2, unknown_from:] = np.nan
    options = {"horizon": 7, "folds": 1, "models": "naive", "reconcile": "bottom-up"}
    result, without = (hts.backtest(demand_of(each), **options) for each in (values, values[:2]))
    assert score_of(result, "crps", method="bottom-up") == pytest.approx(
        score_of(without, "crps", method="bottom-up"), rel=0.02
    )
    assert np.isfinite(score_of(result, "mase", method="bottom-up"))
    assert any("unknown for site=s02" in note for note in result.notes)
