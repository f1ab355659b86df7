import numpy as np
import pandas as pd
import pytest

import hts
from tests.calls import QUICK, TWELVES, calls

DEMAND = calls(end="2025-03-26 23:00", timezone="Europe/London")
OPTIONS = {"job_minutes": 75, "pool": "area", "horizon": "10d", "shifts": TWELVES.assign(cost=[600, 750]), **QUICK}


@pytest.fixture(scope="module")
def plan():
    staff = {"crew_size": 2, "contract_hours": 40, "absence": 0.25, "year_start": "April", "totals": "year"}
    return hts.crews(DEMAND, in_post=pd.DataFrame({"area": ["west", "East"], "in_post": [50, 200]}), **staff, **OPTIONS)


def test_months_hold_the_plans_hours_and_cost_and_the_staff_that_they_take(plan):
    months = plan.workforce
    assert list(months) == ["level", "area", "date", "days", "crew_hours", "wte", "cost", "in_post", "gap"]
    assert months[["date", "days"]][:2].astype(str).to_numpy().tolist() == [
        ["2025-03-27", "5.0"],
        ["2025-04-01", "5.0"],
    ]
    rostered = plan.crews.groupby(["area", plan.crews["date"].dt.month], observed=True)["rostered"].sum()
    np.testing.assert_allclose(months["crew_hours"], rostered)
    np.testing.assert_allclose(months["wte"], rostered * 2 / (40 * 5 / 7 * 0.75), atol=1e-4)
    np.testing.assert_allclose(months["gap"], months["wte"] - [200, 200, 50, 50], atol=1e-4)
    paid = plan.shifts["crews"] * plan.shifts["shift"].map({"day": 600, "night": 750}).astype(int)
    assert months["cost"].sum() == pytest.approx(paid.sum()) == plan.pools["cost"].sum()


def test_a_years_ends_are_those_of_the_demand_and_of_a_plan_made_for_it(plan):
    years, totals = plan.tables["workforce_years"], plan.totals("year")
    totals = totals[totals["level"].isin(["total", "area"])]
    np.testing.assert_allclose(years[["mean", "mean_low", "mean_high"]], totals[["mean", "q05", "q95"]], rtol=0.01)
    east = years[years["area"] == "East"].sum(numeric_only=True)
    percent = 100 * (east["mean_high"] / east["mean"] - 1)
    high = hts.crews(
        DEMAND, overrides=pd.DataFrame({"date": ["2025-03-27"], "end": "2025-04-05", "percent": percent}), **OPTIONS
    )
    assert east["crew_hours_low"] < east["crew_hours"] < east["crew_hours_high"]
    assert east["crew_hours_high"] == pytest.approx(high.pools["rostered_hours"][0], rel=0.02)


def test_plain_hours_have_no_cost_and_one_number_in_post_is_shared_with_a_note():
    plan = hts.crews(DEMAND, in_post="90", **OPTIONS | {"shifts": TWELVES, "horizon": 24})
    assert "cost" not in plan.workforce and plan.workforce["in_post"].sum() == pytest.approx(90)
    assert "shared among the pools" in plan.notes[-1]


def test_a_roster_is_costed_by_the_shifts_that_it_matches(plan):
    judged = hts.crews(DEMAND, roster=plan.shifts, **OPTIONS)
    np.testing.assert_allclose(judged.workforce["cost"], plan.workforce["cost"])
