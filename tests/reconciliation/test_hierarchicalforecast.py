import numpy as np
import pytest
from hierarchicalforecast import methods as library

import hts
from tests.panels import column_of, crossed, score_of, service
from tests.reconciliation.problems import TREE, made_up, reconcile

NAMED = {
    "hf:BottomUp": library.BottomUp(),
    "hf:BottomUpSparse": library.BottomUpSparse(),
    "hf:TopDown": library.TopDown("forecast_proportions"),
    "hf:TopDown:proportion_averages": library.TopDown("proportion_averages"),
    "hf:MiddleOut:average_proportions": library.MiddleOut("region", "average_proportions"),
    "hf:MinTrace": library.MinTrace("mint_shrink"),
    "hf:MinTrace:emint": library.MinTrace("emint"),
    "hf:MinTrace:ols:nonnegative": library.MinTrace("ols", nonnegative=True),
    "hf:OptimalCombination:wls_struct": library.OptimalCombination("wls_struct"),
    "hf:ERM": library.ERM("closed"),
    "hf:ERM:reg_bu": library.ERM("reg_bu"),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", NAMED)
def test_a_name_and_an_instance_give_the_librarys_result(name):
    base, actual, fitted = made_up(TREE)
    given = [
        column_of(reconcile(TREE, base, each, actual, fitted, allow_negative=True)) for each in (name, NAMED[name])
    ]
    tags = {level: np.arange(TREE.size)[rows] for level, rows in TREE.level_rows.items()}
    summing = TREE.summing if "Sparse" in name else TREE.summing.toarray().astype(float)
    theirs = NAMED[name].fit_predict(S=summing, y_hat=base, y_insample=actual, y_hat_insample=fitted, tags=tags)
    np.testing.assert_allclose(given, [theirs["mean"]] * 2, rtol=1e-6)


def test_paths_are_reconciled_in_a_backtest():
    methods = ["wls-struct", "hf:MinTrace:wls_struct"]
    result = hts.backtest(service(), models="ets", reconcile=methods, horizon=3, folds=1, paths=100)
    ours, theirs = (score_of(result, "crps", method=method) for method in methods)
    assert ours == pytest.approx(theirs, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("hf:MinTrase", "Did you mean 'MinTrace'"),
        ("hf:MinTrace:best", "hierarchicalforecast refused hf:MinTrace:best"),
        ("hf:MinTrace", "needs past residuals"),
        ("hf:TopDown", "needs a strict tree"),
    ],
)
def test_refusals_name_the_mend(name, message):
    with pytest.raises(hts.InputError, match=message):
        reconcile(crossed(), made_up(crossed())[0], name)
