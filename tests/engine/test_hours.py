import numpy as np
import pytest

import hts
from tests.hours import SHAPE, hours_of, steady_hours
from tests.panels import column_of, history_of


def test_only_a_model_that_learns_from_hours_gets_them_at_every_level():
    demand = steady_hours(days=400, extra=5)
    history = history_of(demand, 30)
    assert (history.periods, history.by_day.periods, history.by_day.horizon, history.hours.seen) == (24, 400, 2, 5)
    assert history_of(demand, 30, models="naive").periods == 52 * 168


def test_a_fold_sees_nothing_after_its_origin():
    demand = steady_hours(extra=7)
    altered = hours_of(np.hstack([demand.values[:, :-30], 9 * demand.values[:, -30:]]))
    first, second = (hts.backtest(each, horizon=30, folds=1, paths=20, save_errors=True) for each in (demand, altered))
    assert (first.errors["mean"] == second.errors["mean"]).all()


@pytest.mark.parametrize("model", ["pooled", "naive", "glm"])
def test_gaps_are_not_zeros_and_a_silent_series_stays_silent(model):
    demand = steady_hours((100, 50, 0), extra=3)
    demand.values[0, -300:-200] = demand.values[1, -100::7] = np.nan
    means = column_of(hts.forecast(demand, horizon=48, models=model, paths=300))[1:]
    assert means == pytest.approx(np.outer([100, 50, 0], np.resize(np.roll(SHAPE, -3), 48)), rel=0.25)
    assert means.mean(axis=1) == pytest.approx([100, 50, 0], rel=0.03)


def test_two_weeks_from_noon_to_noon_are_enough():
    demand = steady_hours(days=14, start="2024-01-01 12:00")
    result = hts.forecast(demand, horizon=1, models="pooled,naive,glm,persistence", paths=400)
    assert column_of(result)[0, 0] == pytest.approx(25 * SHAPE[0], rel=0.35)
