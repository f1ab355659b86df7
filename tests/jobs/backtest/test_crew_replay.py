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
