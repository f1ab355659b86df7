import numpy as np

import hts
from hts.models.naive import Naive
from tests.panels import service


def test_an_ensemble_of_identical_models_has_no_skill_over_them():
    twins = [type(name, (Naive,), {"name": name})() for name in "abcd"]
    result = hts.backtest(service(), models=twins, horizon=7, folds=6, paths=102, baseline="a/mint")
    scores = result.scores.query("method == 'mint'").pivot(index=["level", "metric"], columns="model", values="value")
    np.testing.assert_array_equal(scores["ensemble"], scores["c"])
    assert (result.tables["skill"].query("model == 'ensemble' and method == 'mint'")["skill"] == 0).all()
