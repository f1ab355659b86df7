"""The format is that of model-output/README.md in the CDC's FluSight hub, and the scores are other libraries'."""

import numpy as np
import pandas as pd
import pytest
import scoringrules
from utilsforecast.losses import scaled_crps

import hts
from hts.jobs.forecast import job

LEVELS = [0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
LEVELS += [0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.975, 0.99]
TASK = ["reference_date", "target", "horizon", "target_end_date", "location"]
OPTIONS = {"horizon": 4, "models": "naive", "paths": 400, "jobs": 1}


@pytest.fixture(scope="module")
def demand():
    dates = pd.date_range(end="2023-12-09", periods=40, freq="7D", name="date")
    counts = pd.DataFrame(np.random.default_rng(0).poisson([30, 300], (40, 2)), dates, ["01", "06"])
    rows = counts.rename_axis(columns="state").stack().rename("count").reset_index()
    return hts.read(rows, structure="state", week_ending=True)


@pytest.fixture(scope="module")
def forecast(demand):
    return hts.forecast(demand.part(slice(36)), **OPTIONS)


@pytest.fixture(scope="module")
def with_paths(demand):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(job, "_MOST_FOR_HUBS", 0)
        return hts.forecast(demand.part(slice(36)), save_paths=True, **OPTIONS)


def overall(result, metric):
    return result.scores.query("model == 'ensemble' and method == 'mint' and level == 'overall' and metric == @metric")[
        "value"
    ].item()


def test_the_rows_are_as_the_hub_describes_them(forecast, with_paths, tmp_path):
    rows = forecast.to_hubverse("wk inc flu hosp", total="US")
    assert list(rows) == [*TASK, "output_type", "output_type_id", "value"]
    assert set(rows["reference_date"]) == {"2023-11-18"}
    assert set(rows["location"]) == {"US", "01", "06"}
    assert set(rows["output_type"]) == {"quantile"}
    assert set(zip(rows["horizon"], rows["target_end_date"], strict=True)) == {
        (0, "2023-11-18"),
        (1, "2023-11-25"),
        (2, "2023-12-02"),
        (3, "2023-12-09"),
    }
    for _, task in rows.groupby(TASK):
        assert list(task["output_type_id"]) == LEVELS
        assert task["value"].is_monotonic_increasing
    assert list(rows.query("output_type_id == 0.95")["value"]) == list(forecast.summary()["q95"])
    for other in (with_paths, hts.load(forecast.save(tmp_path / "run"))):
        pd.testing.assert_frame_equal(other.to_hubverse("wk inc flu hosp", total="US"), rows)


def test_another_reference_date(forecast):
    assert set(forecast.to_hubverse("x", reference_date="2023-11-25")["horizon"]) == {-1, 0, 1, 2}
    with pytest.raises(hts.InputError, match="not the last day of a week"):
        forecast.to_hubverse("x", reference_date="2023-11-22")


def test_a_large_run_without_paths_says_what_it_lacks(demand, monkeypatch):
    monkeypatch.setattr(job, "_MOST_FOR_HUBS", 0)
    forecast = hts.forecast(demand.part(slice(36)), **OPTIONS)
    with pytest.raises(hts.InputError, match="save_paths=True"):
        forecast.to_hubverse("x")
    assert not {"wis", "scaled_crps"} & set(hts.review(forecast, demand).scores["metric"])


def test_wis_is_the_weighted_sum_of_scoringrules_interval_scores(demand, forecast, with_paths):
    actual = demand.part(slice(36, None)).to_frame()["actual"].to_numpy()
    quantiles = forecast.to_hubverse("x")["value"].to_numpy(float).reshape(-1, 23)
    alphas = 2 * np.array(LEVELS[:11])
    intervals = scoringrules.interval_score(actual, quantiles[:, :11], quantiles[:, :11:-1], alphas, backend="numpy")
    expected = np.mean((abs(actual - quantiles[:, 11]) / 2 + intervals @ alphas / 2) / 11.5)
    backtest = hts.backtest(demand, folds=1, **OPTIONS)
    for result in (backtest, hts.review(forecast, demand), hts.review(with_paths, demand)):
        assert overall(result, "wis") == pytest.approx(expected, rel=1e-5)


def test_scaled_crps_is_utilsforecasts_for_values_of_either_sign():
    rows = pd.DataFrame(
        {"date": pd.date_range("2024-01-01", periods=60), "net": np.random.default_rng(1).normal(size=60)}
    )
    demand = hts.read(rows, allow_negative=True)
    forecast = hts.forecast(demand.part(slice(56)), save_paths=True, **OPTIONS)
    # The mean quantile loss at the midpoints of the paths' steps is their CRPS exactly.
    frame = pd.DataFrame(np.sort(np.stack(forecast.paths["draws"]))).add_prefix("q")
    models = {"ours": list(frame)}
    frame = frame.assign(unique_id="all", y=rows["net"].to_numpy()[56:])
    expected = scaled_crps(frame, models, (np.arange(400) + 0.5) / 400)["ours"].item()
    for result in (hts.backtest(demand, folds=1, **OPTIONS), hts.review(forecast, demand)):
        assert overall(result, "scaled_crps") == pytest.approx(expected, rel=1e-5)
