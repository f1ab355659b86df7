import numpy as np
import pandas as pd
import pytest

import hts


@pytest.mark.parametrize(
    ("step", "message"),
    [("28D", "4 weeks apart"), ("14D", "2 weeks apart"), ("SMS", "about 2 weeks"), ("2MS", "2 months")],
)
def test_other_spacings_are_not_gaps(step, message):
    with pytest.raises(hts.InputError, match=message):
        hts.read(pd.DataFrame({"date": pd.date_range("2023-01-02", periods=26, freq=step), "visits": 600}))


@pytest.mark.parametrize("ending", [False, True])
def test_a_change_of_spacing_is_named_and_either_mend_is_right(ending):
    weeks = pd.DataFrame({"date": pd.date_range("2024-01-07" if ending else "2024-01-01", periods=10, freq="7D")})
    days = pd.DataFrame({"date": pd.date_range("2024-03-11", periods=24)})
    frame = pd.concat([weeks.assign(calls=700), days.assign(calls=100)])
    with pytest.raises(hts.InputError, match=r"from 2024-03-1[01].*--freq week.*--since 2024-03-1"):
        hts.read(frame)
    assert hts.read(frame, freq="week", week_ending=ending).values.tolist() == [[700] * 13]
    assert hts.read(frame, since="2024-03-11").values.tolist() == [[100] * 24]


def test_a_rare_kind_of_incident_is_still_daily():
    for seed in range(20):
        days = pd.date_range("2020-01-01", periods=900)[np.random.default_rng(seed).random(900) < 0.1]
        assert hts.read(pd.DataFrame({"date": days, "calls": 1})).freq.name == "day"
