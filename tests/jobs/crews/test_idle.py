import numpy as np
import pandas as pd

import hts
from tests.screening.extracts import warnings


def test_a_crew_for_next_to_no_demand_is_warned_of_and_the_advice_ends_that():
    rng, hours = np.random.default_rng(0), pd.date_range("2025-01-06", periods=24 * 70, freq="h")
    rates = {"Town": 3, "Village": 0.15, "Not known": 0.008}
    rows = pd.concat(
        pd.DataFrame({"date": hours, "area": area, "calls": rng.poisson(rate, len(hours))})
        for area, rate in rates.items()
    )

    def warned(**reading):
        demand = hts.read(rows, structure="area", freq="hour", **reading)
        return warnings(hts.crews(demand, job_minutes=60, pool="area", horizon="2d", paths=200, jobs=1))

    (warning,) = warned()
    assert "for area=Not known, with next to no demand" in warning
    assert "pass --exclude 'area=Not known' to" in warning
    assert not warned(exclude="area=Not known")
