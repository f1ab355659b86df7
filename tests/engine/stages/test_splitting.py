import numpy as np
import pandas as pd
import pytest

import hts
from hts.engine.hours import summed_by_day
from tests.hours import SHAPE, SHIFTS, hours_of, steady_hours
from tests.panels import column_of, crossed, draws_of, score_of


def test_hours_are_whole_and_add_up_to_the_paths_of_a_daily_run():
    demand = steady_hours(np.geomspace(0.01, 30, 12), hierarchy=crossed())
    hourly = hts.forecast(demand, horizon="3d", paths=50, save_paths=True, totals="day")
    daily = hts.forecast(summed_by_day(demand)[0], horizon=3, paths=50, save_paths=True)
    draws = draws_of(hourly)
    assert (draws == draws.round()).all() and draws.min() == 0
    assert (draws.reshape(12, 3, 24, 50).sum(axis=2) == draws_of(daily)).all()
    assert column_of(hourly) == pytest.approx(crossed().aggregate(draws.mean(axis=2)))
    assert (hourly.totals("day")["q95"] == daily.summary()["q95"]).all()
    assert any("pooled: forecasts days, which are then split" in note for note in hourly.notes)


def test_workers_change_nothing_even_from_the_middle_of_a_day():
    demand = steady_hours(extra=9)
    one, three = (hts.forecast(demand, horizon=70, paths=40, models="pooled,naive", jobs=jobs) for jobs in (1, 3))
    pd.testing.assert_frame_equal(one.summary(), three.summary())
    assert one.summary()["date"][0] == pd.Timestamp("2024-03-01 09:00")


@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        ("Europe/London", "2025-03-30", 23),
        ("Europe/London", "2025-10-26", 25),
        ("Australia/Sydney", "2025-10-05", 23),
        ("Australia/Sydney", "2025-04-06", 25),
    ],
)
def test_both_clock_changes_from_a_file_to_its_run_folder(zone, day, hours, tmp_path):
    """The history holds the other change, and the shape follows the clock through both."""
    end = pd.Timestamp(day) - pd.Timedelta(hours=25)
    times = pd.date_range(end=end.tz_localize(zone), periods=24 * 240, freq="h")
    counts = np.random.default_rng(0).poisson(400 * SHAPE[times.hour])
    demand = hts.read(pd.DataFrame({"time": times, "count": counts}), freq="hour", timezone=zone)
    result = hts.forecast(demand, horizon="3d", paths=1000, totals="day,shift", shifts=SHIFTS)
    rows = result.summary()
    assert result.totals("day")["periods"].tolist() == [24, hours, 24]
    assert result.totals("shift")["periods"].tolist() == [8, 12, hours - 12, 12, 12, 12, 4]
    # The worst of 72 hours' means. With 200 paths, their own noise takes it to between 1.8 and 4% by the seed.
    assert rows["mean"].to_numpy() == pytest.approx(400 * SHAPE[rows["date"].dt.hour], rel=0.025)
    assert not any(note.startswith("Warning") for note in result.notes)

    written = pd.read_csv(result.save(tmp_path / "run") / "forecasts.csv")["date"]
    assert written.is_unique and written[24] == pd.Timestamp(day, tz=zone).isoformat(" ", "minutes")
    assert (hts.load(tmp_path / "run").summary()["date"] == rows["date"]).all()


def test_a_backtest_is_calibrated_and_keeps_its_origins_at_one_time_of_day():
    demand = steady_hours(days=120, extra=1, zone="Europe/London", start="2024-01-01 05:00")
    result = hts.backtest(
        demand, horizon="7d", step="14d", folds=4, paths=200, totals="shift", shifts=SHIFTS, window="8w", models="ets"
    )
    assert {origin[11:16] for origin in result.record["origins"]} == {"06:00"}
    for method in ("base", "mint"):
        assert score_of(result, "coverage_90", "overall", method=method) == pytest.approx(0.9, abs=0.04)
    assert score_of(result, "coverage_90", "overall", table="scores_shift") > 0.78
    # A perfect forecast of Poisson counts has 1 / √2 of the error of last week's count.
    assert score_of(result, "mase", "overall") == pytest.approx(0.5**0.5, abs=0.1)


@pytest.mark.parametrize("freq", ["hour", "8h", "12h"])
def test_amounts_that_are_not_counts_keep_their_spread(freq):
    slots = 24 // hts.data.frequency.HOURS[freq]
    mean = np.resize(np.linspace(0.2, 0.6, slots), 200 * slots)
    values = np.random.default_rng(0).gamma(np.outer([1, 300], mean) * 50, [[1 / 50], [1 / 50]])
    result = hts.forecast(hours_of(values, freq=freq), horizon="2d", save_paths=True)
    draws = draws_of(result)
    assert draws.mean(axis=2) == pytest.approx(np.outer([1, 300], mean[: 2 * slots]), rel=0.12)
    assert (draws.var(axis=2) / draws.mean(axis=2)).mean(axis=1) == pytest.approx(1 / 50, rel=0.45)


def test_negative_values_cannot_be_split():
    demand = hours_of(np.random.default_rng(0).normal(size=24 * 30), signed=True)
    with pytest.raises(hts.InputError, match="Use --models naive"):
        hts.forecast(demand, horizon=24, models="ets")
    assert hts.forecast(demand, horizon=24, models="naive").summary()["q05"].max() < 0
