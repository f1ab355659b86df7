import numpy as np
import pandas as pd
import pytest

from tests.calls import TWELVES


@pytest.fixture
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    came = pd.Timestamp("2025-02-03") + pd.to_timedelta(np.sort(rng.integers(28 * 86400, size=4000)), unit="s")
    pd.DataFrame({"came": came, "took": rng.gamma(4, 10, 4000).round(1)}).to_csv("log.csv", index=False)
    TWELVES.to_csv("shifts.csv", index=False)
    return "log.csv", "--count-rows", "--horizon", "2d", "--paths", 100, "--jobs", 1, "--out", "run"


def test_a_log_gives_hours_job_times_and_shifts(log, run_hts):
    status, out, err = run_hts("crews", *log, "--job-columns", "took", "--shifts", "shifts.csv", "--unit", "ambulance")
    assert status == 0, err
    assert "ambulance hours needed" in out and "a mean of 40" in err
    assert pd.read_csv("run/crews.csv")["date"][7] == "2025-03-03 07:00"
    assert list(pd.read_csv("run/shifts.csv").iloc[0])[:5] == ["total", "2025-03-02", "night", "19:00", 12]
    assert run_hts("report", "run")[0] == 0


def test_job_times_make_a_backtest_hourly(log, run_hts):
    status, out, err = run_hts("backtest", *log, "--job-minutes", 40, "--folds", 1)
    assert status == 0, err
    assert "delivered" in out and len(pd.read_csv("run/replay.csv")) == 48


def test_daily_data_are_refused(log, run_hts):
    pd.DataFrame({"date": pd.date_range("2025-01-01", periods=90), "calls": 5}).to_csv("days.csv", index=False)
    status, _, err = run_hts("crews", "days.csv", "--job-minutes", 40, "--out", "run")
    assert status == 2 and "no times of day" in err
