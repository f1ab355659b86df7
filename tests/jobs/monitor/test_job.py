from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hts
from hts.jobs.monitor import job as monitor
from hts.jobs.monitor import watching
from hts.options.monitoring import CLASSIC_DETECTORS
from tests.panels import crossed, demand_of

WEEK = np.array([1.5, 1.1, 1, 1, 1, 0.8, 0.6])

SIZES = np.resize([0.05, 0.5, 3, 15, 120], 30)


def quiet(periods, seed=0):
    rng = np.random.default_rng(seed)
    rates = np.outer(SIZES, np.resize(1 + (WEEK - 1) / 3, periods) * rng.gamma(900, 1 / 900, periods))
    return rng.poisson(rates).astype(float)


@pytest.mark.parametrize("smoother", [None, "availability"])
@pytest.mark.parametrize("detector", ["forecast", *CLASSIC_DETECTORS])
def test_no_alarm_changes_when_later_data_are_added(detector, smoother):
    demand = demand_of(quiet(330), crossed(6, 5))
    options = {"detector": detector, "smoother": smoother, "latitude": 52, "false_alarm_every": 8, "holidays": "GB-WLS"}
    earlier = hts.monitor(replace(demand, dates=demand.dates[:250], values=demand.values[:, :250]), **options).alarms
    later = hts.monitor(demand, from_="2020-04-01", **options).alarms
    assert len(earlier)
    same_dates = later[later["date"].between(demand.dates[159], demand.dates[249])].reset_index(drop=True)
    pd.testing.assert_frame_equal(earlier, same_dates)


def test_a_quiet_service_keeps_to_its_budget(monkeypatch):
    # The scores do not depend on the budget, so they are worked out once.
    signals, watch = [], monitor.watch
    monkeypatch.setattr(
        monitor, "watch", lambda *given: signals[0] if signals else signals.append(watch(*given)) or signals[0]
    )
    # Nor does this service change, so it need not be refitted often.
    monkeypatch.setattr(watching, "_REFIT_DAYS", 1500)
    demand = demand_of(quiet(3300), crossed(6, 5))
    for every in (14, 42, 100):
        run = hts.monitor(demand, from_="2021-01-05", false_alarm_every=every)
        assert 1 / 1.5 < every * run.record["monitor"]["alarm_periods"] / (3300 - 365) < 1.5


def test_a_doubling_in_a_series_of_15_a_day_is_found_by_name_within_three_days():
    hierarchy, found = crossed(6, 5), []
    for seed in range(2):
        values, rng = quiet(1400, seed), np.random.default_rng(seed)
        trials = [(5 * (trial % 6) + 3, 400 + 50 * trial) for trial in range(20)]
        for row, start in trials:
            values[row, start : start + 3] += rng.poisson(15 * (1 + (WEEK - 1) / 3)[np.arange(start, start + 3) % 7])
        demand = demand_of(values, hierarchy)
        alarms = hts.monitor(demand, from_=demand.dates[400]).alarms
        for row, start in trials:
            named = alarms[alarms["date"].isin(demand.dates[start : start + 3])][["region", "site", "kind"]]
            found.append((named == hierarchy.bottom_keys.iloc[row]).all(axis=1).any())
    assert np.mean(found) >= 0.9


def test_a_long_outbreak_is_not_absorbed_and_a_wide_one_is_one_alarm_named_by_its_site():
    values = quiet(500)
    values[5:10, -21:] = np.random.default_rng(1).poisson(
        1.6 * SIZES[5:10, None] * np.resize(1 + (WEEK - 1) / 3, 500)[-21:]
    )
    values[5:9, -21:] *= 2
    demand = demand_of(values, crossed(6, 5))
    alarms = hts.monitor(demand).alarms
    last = alarms[alarms["date"] == demand.dates[-1]].iloc[0]
    assert (last["level"], last["site"]) == ("region/site", "s2")
    assert last["related"] > 3
    assert last["expected"] == pytest.approx(SIZES[5:10].sum(), rel=0.1)


def test_weekly_data_and_the_exit_status(run_hts, tmp_path):
    calls = np.random.default_rng(0).poisson(20, 120)
    for last, status in ((20, 0), (70, 3)):
        pd.DataFrame({"date": pd.date_range("2021-01-04", periods=121, freq="7D"), "calls": [*calls, last]}).to_csv(
            tmp_path / "a.csv", index=False
        )
        assert (
            run_hts(
                "monitor", tmp_path / "a.csv", "--from", "2022-06-06", "--fail-on-alarm", "--out", tmp_path / "run"
            )[0]
            == status
        )
    alarms = pd.read_csv(tmp_path / "run/alarms.csv")
    assert list(alarms)[:5] == ["level", "date", "observed", "expected", "score"]
    assert alarms["observed"].iloc[-1] == 70


@pytest.mark.parametrize(
    ("options", "message"),
    [({"detector": "regression"}, "--latitude"), ({"from_": "2020-01-07"}, "between 2020-02-17")],
)
def test_impossible_options_name_the_mend(options, message):
    with pytest.raises(hts.InputError, match=message):
        hts.monitor(demand_of(quiet(100)), **options)


@pytest.mark.parametrize("detector", ["forecast", "control-chart"])
def test_a_silence_is_a_fall_and_the_return_from_it_is_no_rise(detector):
    values = np.random.default_rng(0).poisson([[200], [100], [50]], (3, 400)).astype(float)
    values[1, 370:384] = 0
    run = hts.monitor(demand_of(values), detector=detector, false_alarm_every=1000)
    assert set(zip(run.alarms["site"], run.alarms["direction"], strict=True)) == {("s01", "fall")}
    assert run.alarms["date"].min() == pd.Timestamp("2021-01-10")
    assert run.record["monitor"]["alarm_periods"] == 0
    assert run.tables["data_problems"]["problem"].tolist() == ["silence"]


def test_falls_keep_to_their_own_budget():
    run = hts.monitor(demand_of(quiet(1500), crossed(6, 5)), from_="2021-01-05", false_fall_every=20)
    assert 1 / 1.5 < 20 * run.record["monitor"]["fall_periods"] / (1500 - 365) < 1.5


def test_by_the_hour_a_surge_and_a_silence_are_found_within_hours(tmp_path):
    hours = pd.date_range("2024-01-01", "2024-06-20 14:00", freq="h", tz="Europe/London")
    rates = np.outer([20, 12, 6], 1 + 0.6 * np.sin(2 * np.pi * (hours.hour.to_numpy() - 9) / 24))
    surge, silence = (hours.get_loc(f"2024-06-{day} 10:00") for day in (12, 17))
    rates[1, surge : surge + 6] *= 2.2
    rates[0, silence : silence + 5] = 0
    counts = np.random.default_rng(0).poisson(rates)
    rows = pd.DataFrame(dict(zip("ABC", counts, strict=True)) | {"hour": hours}).melt("hour", var_name="site")
    run = hts.monitor(hts.read(rows, structure="site", freq="hour", timezone="Europe/London"))
    first = run.alarms.groupby(["direction", "site"], observed=True)["date"].min()
    assert hours[surge] <= first["rise", "B"] <= hours[surge + 2]
    assert hours[silence] == first["fall", "A"]
    last = run.alarms.groupby(["direction", "site"], observed=True)["date"].max()
    assert last["rise", "B"] <= hours[surge + 6]
    assert last["fall", "A"] <= hours[silence + 5]
    assert run.alarms["date"].dt.date.nunique() <= 3
    assert "17 Jun 2024 10:00" in (run.save(tmp_path / "run") / "report.html").read_text(encoding="utf-8")
