import numpy as np
import pandas as pd
import pytest

import hts
from tests.panels import column_of, demand_of, service

OPTIONS = {"horizon": 14, "paths": 400}


def under(result, name, column="mean"):
    return result.scenarios.query("scenario == @name")[column].to_numpy().reshape(result.record["data"]["series"], -1)


def test_changes_stack_percentages_first_and_no_other_area_pays():
    demand, day = service(140), "2020-05-27"
    rows = pd.DataFrame(
        [
            {"scenario": "both", "site": "s1", "date": day, "add": 40},
            {"scenario": "both", "date": "2020-05-25", "end": "2020-06-30", "percent": 5},
            {"scenario": "festival", "site": "s1", "date": day, "add": 40},
        ]
    )
    options = OPTIONS | {"models": "naive", "totals": "week", "service_level": 0.9}
    plain, result = hts.forecast(demand, **options), hts.forecast(demand, scenario=rows, jobs=2, **options)
    pd.testing.assert_frame_equal(result.summary(), plain.summary())
    assert list(result.scenarios) == ["scenario", *plain.summary()]

    keys, summing = demand.hierarchy.keys, demand.hierarchy.summing
    site = keys.query("level == 'region/site' and site == 's1'").index[0]
    elsewhere = keys.index[keys["site"].isin(["s0", "s2"])]
    extra = np.where(np.arange(14) == 2, 40, 0)
    for column in ("mean", "q05", "q95"):
        np.testing.assert_array_equal(under(result, "festival", column)[elsewhere], column_of(plain, column)[elsewhere])
        np.testing.assert_allclose(under(result, "festival", column)[0], column_of(plain, column)[0] + extra)
    both = under(result, "both")
    np.testing.assert_allclose(both[[0, site]], 1.05 * column_of(plain)[[0, site]] + extra, atol=0.08)
    np.testing.assert_allclose(both[elsewhere], 1.05 * column_of(plain)[elsewhere], atol=0.08)
    np.testing.assert_allclose(both, summing @ both[demand.hierarchy.bottom.rows], atol=1e-9)
    assert (under(result, "both", "q95") % 1 == 0).all()

    for table, column in (("totals_week", "q95"), ("capacity", "units")):
        changed = result.tables[f"scenario_{table}"].query("scenario == 'festival' and level == 'total'")[column]
        assert changed.sum() == plain.tables[table].query("level == 'total'")[column].sum() + 40


def test_a_temperature_acts_through_the_model_and_is_no_look_ahead():
    rng, days = np.random.default_rng(0), pd.date_range("2020-01-06", periods=400)
    temperature = rng.normal(15, 4, 400)
    demand = demand_of(rng.poisson(300 * np.exp(0.02 * (temperature - 15)), (2, 400)))
    options = OPTIONS | {"weather": pd.DataFrame({"date": days, "tmean": temperature})}
    hot = pd.DataFrame([{"scenario": "hot", "date": "2021-02-12", "temperature": 23}])
    result = hts.forecast(demand, scenario=hot, **options)
    assert under(result, "hot")[0, 3] == pytest.approx(600 * np.exp(0.16), rel=0.025)
    np.testing.assert_array_equal(under(result, "hot")[:, :3], column_of(result)[:, :3])
    known, unknown = (each.eval("q95 - q05")[3] for each in (result.scenarios, result.summary()))
    assert known < 0.7 * unknown
    assert not result.record["look_ahead"]

    for rows, models, message in [(hot.assign(site="s00"), "pooled", "shares its weather"), (hot, "naive", "none of")]:
        with pytest.raises(hts.InputError, match=message):
            hts.forecast(demand, scenario=rows, models=models, **options)
