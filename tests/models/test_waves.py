"""All data here are made up."""

import numpy as np
import pandas as pd
import pytest

import hts
from hts.models.waves import shift_between_seasons


def admissions(peaks, sizes, weeks):
    """(sites, weeks), with a wave of each size at each week."""
    week = np.arange(weeks)
    waves = sum(size * np.exp(-0.5 * ((week - peak) / 4) ** 2) for peak, size in zip(peaks, sizes, strict=True))
    return np.random.default_rng(0).poisson(np.outer([300, 100, 40, 0], 0.05 + waves))


def demand_of(counts):
    table = pd.DataFrame(counts.T, pd.date_range("2019-07-01", periods=counts.shape[1], freq="7D", name="date"))
    return hts.read(table.rename_axis(columns="site").stack().rename("count").reset_index(), structure="site")


@pytest.mark.parametrize(("late", "size"), [(8, 2), (-8, 1), (0, 0.4)], ids=["late and large", "early", "small"])
def test_it_follows_a_season_that_keeps_neither_date_nor_size(late, size):
    peak = 182 + late
    demand = demand_of(admissions([26, 81, 127, peak], [1, 1.3, 0.8, size], peak + 12))
    scores = hts.backtest(demand, models="waves", horizon=3, folds=6, paths=200, jobs=1, baseline="persistence").scores
    total = scores.query("level == 'total'").groupby(["model", "metric"], observed=True)["value"].first()
    assert total["waves", "crps"] < 0.6 * total["persistence", "crps"]
    assert total["waves", "coverage_95"] > 0.8


def test_the_shift_is_as_far_as_past_seasons_differed():
    steady, moving = ([26 + 52 * year + by * (year % 2) for year in range(9)] for by in (0, 9))
    assert shift_between_seasons(admissions(steady, [1] * 9, 468)) < 2.5
    assert 7.5 < shift_between_seasons(admissions(moving, [1] * 9, 468)) < 9.5


def test_the_default_tries_it_on_waves_and_an_empty_site_stays_empty():
    demand = demand_of(admissions([26, 86, 122], [1, 2, 0.7], 120))
    forecast = hts.forecast(demand, horizon=4, paths=100, jobs=1)
    assert forecast.record["settings"]["models"] == ["pooled", "waves"]
    assert not forecast.summary().query("site == '3'")["q975"].any()


def test_the_default_does_not_take_spikes_for_waves():
    counts = np.random.default_rng(0).poisson(np.where(np.arange(130) % 13 == 0, 900, 300), (2, 130))
    assert not any("waves" in note for note in hts.forecast(demand_of(counts), horizon=4, paths=20, jobs=1).notes)


def test_its_paths_do_not_depend_on_the_workers():
    demand = demand_of(admissions([26, 86], [1, 2], 90))
    one, two = (hts.forecast(demand, models="waves", horizon=6, paths=50, jobs=jobs).summary() for jobs in (1, 2))
    pd.testing.assert_frame_equal(one, two)


def test_it_refuses_a_short_history():
    with pytest.raises(hts.InputError, match="26 weeks more than the horizon"):
        hts.forecast(demand_of(admissions([10], [1], 28)), models="waves", horizon=4)
