import numpy as np
import pandas as pd
import pytest

import hts
from hts.structure import ALL
from tests.panels import demand_of, score_of, service

DEMAND = service(120)
OPTIONS = {"models": "naive", "horizon": 7, "folds": 2, "paths": 200, "save_errors": True}


def errors_of(result, model, method="base"):
    return result.errors.query("model == @model and method == @method and level == 'total'").sort_values("date")


def skill_of(result, metric, level="total"):
    skill = (
        result.tables["skill"].set_index(["model", "method", "level", "metric"]).loc["ensemble", "mint", level, metric]
    )
    return skill["baseline"], skill["skill"]


def test_the_six_week_average_is_the_baseline_and_stays_out_of_the_mixture():
    result, total = hts.backtest(DEMAND, **OPTIONS), DEMAND.values.sum(axis=0)
    by_hand = np.mean([total[106 - 7 * back : 120 - 7 * back] for back in range(1, 7)], axis=0)
    np.testing.assert_allclose(errors_of(result, "moving-average")["mean"], by_hand, rtol=0.01)
    assert result.record["settings"]["models"] == ["naive"]
    assert score_of(result, "crps") == score_of(result, "crps", model="naive")
    gain = 1 - score_of(result, "crps") / score_of(result, "crps", model="moving-average", method="base")
    assert skill_of(result, "crps") == ("moving-average/base", pytest.approx(gain))


def test_months_are_measured_against_the_same_month_last_year():
    values = np.random.default_rng(0).poisson(900, 40)
    result = hts.backtest(demand_of(values, freq="month", start="2020-01-01"), **OPTIONS | {"horizon": 3})
    assert result.record["settings"]["baseline"] == "last-year/base"
    np.testing.assert_allclose(errors_of(result, "last-year")["mean"], values[22:28], rtol=0.01)


def test_any_model_can_be_the_baseline_and_scores_as_it_would_alone():
    result, alone = (
        hts.backtest(DEMAND, baseline="glm/mint", **OPTIONS),
        hts.backtest(DEMAND, **OPTIONS | {"models": "glm"}),
    )
    assert score_of(result, "crps", model="glm") == score_of(alone, "crps")
    assert score_of(result, "crps") == score_of(result, "crps", model="naive")
    assert skill_of(result, "crps")[0] == "glm/mint"
    assert "moving-average" in set(result.scores["model"])


def test_a_file_of_past_forecasts_is_summed_up_and_never_looks_ahead(tmp_path):
    def issued(origin, mean):
        dates = DEMAND.dates[113:118]
        return pd.DataFrame([(origin, site, day, mean) for site in ("s0", "s1", "s2") for day in dates])

    made = [issued(DEMAND.dates[at], mean) for at, mean in ((112, 50), (100, 10), (113, 99))]
    pd.concat(made).to_csv(tmp_path / "ours.csv", index=False, header=["origin", "site", "date", "mean"])
    result = hts.backtest(DEMAND, baseline=str(tmp_path / "ours.csv"), **OPTIONS)
    own, model = errors_of(result, "own-forecasts"), errors_of(result, "ensemble", "mint")
    np.testing.assert_array_equal(own["mean"], [np.nan] * 7 + [150] * 5 + [np.nan] * 2)
    misses = [(each["mean"] - each["actual"])[7:12].abs().mean() for each in (model, own)]
    assert skill_of(result, "mase") == ("own-forecasts/base", pytest.approx(1 - misses[0] / misses[1], rel=1e-4))
    assert set(result.tables["skill"]["level"]) == {"total", "region", "region/site", "overall"}


@pytest.mark.parametrize(
    ("baseline", "message"),
    [
        ("gml", "Did you mean 'glm'"),
        ("glm/ols", "--baseline method"),
        ("study", "takes one model"),
        ("ours.csv", "ours.csv"),
        (pd.DataFrame({"date": ["2020-01-08"], "mean": 1}), "no forecast for the folds"),
        (pd.DataFrame({"date": ["2020-05-01"] * 2, "mean": 1}), "row 2: the total has more than one"),
    ],
)
def test_a_bad_baseline_is_named(baseline, message):
    with pytest.raises(hts.InputError, match=message):
        hts.backtest(DEMAND, baseline=baseline, **OPTIONS)


@pytest.mark.parametrize("structure", ["site", None])
@pytest.mark.parametrize(
    "cut", [{"where": "site=A"}, {"exclude": "site=B"}, {"where": "site=Ash", "rename": "site:A=Ash"}]
)
def test_past_forecasts_are_filtered_and_renamed_as_the_demand_is(cut, structure):
    dates = pd.date_range("2024-01-01", periods=70)
    rows = pd.concat(pd.DataFrame({"date": dates, "site": site, "calls": n}) for site, n in (("A", 10), ("B", 30)))
    own = pd.concat([rows, rows.head(70).assign(site=ALL, calls=40)]).eval("calls = calls + 1")
    demand = hts.read(rows, structure=structure, **cut)
    scores = hts.backtest(demand, models="naive", horizon=7, folds=1, paths=20, baseline=own).scores
    assert scores.query("model == 'own-forecasts' and level == 'total' and metric == 'mae'")["value"].item() == 1
