from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import hts
from tests.calls import QUICK, calls

OPTIONS = {"job_minutes": 75, "pool": "area", "horizon": "7d", **QUICK}


def test_a_plan_delivers_its_promise_until_demand_jumps():
    demand = calls(days=56)
    values = demand.values.copy()
    values[:, -168:] *= 2
    calm, jumped = (hts.backtest(each, folds=2, **OPTIONS).tables for each in (demand, replace(demand, values=values)))
    summary = calm["replay_summary"]
    np.testing.assert_allclose(summary["delivered"], summary["promised"], atol=0.04)
    assert summary["actual"].sum() == demand.values[:, -336:].sum()
    assert (summary["worst_delivered"] < summary["delivered"]).all()
    assert jumped["replay"]["needed"].equals(calm["replay"]["needed"])
    assert jumped["replay_summary"]["delivered"][0] < 0.5


def test_unknown_hours_are_not_scored():
    demand = calls()
    demand.values[0, -30:-20] = np.nan
    replay = hts.backtest(demand, folds=1, **OPTIONS).tables["replay"]
    unknown = replay[replay["actual"].isna()]
    assert len(unknown) == 10 and unknown["delivered"].isna().all()


def test_crew_options_need_job_times():
    with pytest.raises(hts.InputError, match=r"--pool is for replaying crew plans\. Add --job-minutes"):
        hts.backtest(calls(), pool="area", folds=1, horizon=24)
    with pytest.raises(hts.InputError, match="--roster is for replaying"):
        hts.backtest(calls(), roster=pd.DataFrame({"crews": [3, 4]}), folds=1, horizon=24)


def test_a_logs_own_arrivals_and_lengths_are_replayed_as_a_plain_queue_would():
    rng, hours = np.random.default_rng(0), 24 * 35
    came = np.sort(rng.uniform(0, hours, 4 * hours)).round(2)
    minutes = rng.integers(20, 100, len(came)) * np.where(came > hours - 72, 1.5, 1) + 0.11
    at = pd.Timestamp("2025-01-06") + pd.to_timedelta((3600 * came).round(), unit="s")
    log = pd.DataFrame({"date": at, "minutes": minutes})
    demand, options = hts.read(log, count_rows=True, freq="hour"), {"job_columns": "minutes", "horizon": "3d", **QUICK}
    tables = hts.backtest(demand, folds=1, target="overall", **options).tables
    summary, crews = tables["replay_summary"].iloc[0], tables["replay"]["needed"].to_numpy()

    first, ends, now, on_time = len(demand.dates) - 72, [], 0, []
    for arrival, length in zip(came[came > first - 9], minutes[came > first - 9] / 60, strict=True):
        now = max(now, arrival)
        while now >= first and sum(end > now for end in ends) >= crews[min(int(now - first), 71)]:
            now = min([int(now) + 1, *(end for end in ends if end > now)])
        ends.append(now + length)
        on_time += [now == arrival] * int(arrival >= first)
    assert summary["logged"] == summary["actual"] == len(on_time)
    assert summary["delivered_as_logged"] == pytest.approx(np.mean(on_time), abs=0.005)
    assert summary["delivered_as_logged"] < summary["delivered"] - 0.15

    sample = hts.backtest(demand, folds=1, job_minutes=log[::2], **options).tables["replay_summary"]
    assert sample["delivered_as_logged"].isna().all()
