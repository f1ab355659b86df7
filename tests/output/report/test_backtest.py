import numpy as np

import hts
from tests.output.pages import overflowing, plotted, serious_faults


def test_the_backtest_report_shows_any_fold_and_marks_the_best(open_report, demand):
    result = hts.backtest(demand, models="naive,glm", horizon=21, folds=3, paths=60, save_errors=True)
    page = open_report(result)
    page.select_option("#fold", "0")
    rows = result.errors.query("model == 'ensemble' and method == 'mint' and level == 'total'")
    np.testing.assert_allclose(
        plotted(page, "Expected"), rows[rows["origin"] == rows["origin"].min()]["mean"], rtol=1e-6
    )
    best = result.scores.query("metric == 'crps' and level == 'total'")["value"].min()
    assert f"★ {best:#.4g}" in page.inner_text("#table-crps")
    page.select_option("#level", "area")
    weekly = result.scores_by_horizon.query(
        "model == 'glm' and method == 'mint' and level == 'area' and metric == 'crps'"
    )
    np.testing.assert_allclose(plotted(page, "glm", "accuracy"), weekly["value"].to_numpy().reshape(3, 7).mean(axis=1))


def test_a_lone_model_is_one_row_beside_the_six_week_average(open_report, demand):
    result = hts.backtest(demand, horizon=7, folds=1, paths=400)
    page = open_report(result)
    assert serious_faults(page) == [] and overflowing(page) == []
    assert page.inner_text("#miss-share").endswith("%)")
    assert page.locator("#table-crps tbody th").all_inner_texts() == [
        "The forecast (pooled, mint)",
        "For comparison: the six-week average (moving-average, base)",
    ]
    assert set(result.scores["model"]) == {"pooled", "ensemble", "moving-average"}
    skill = result.tables["skill"].query("model == 'ensemble' and method == 'mint' and metric == 'crps'")["skill"]
    assert f"{abs(skill.iloc[0]):.1%}" in page.inner_text(".cards")
    assert "error than the six-week average" in page.inner_text(".cards")
