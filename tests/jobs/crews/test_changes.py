import numpy as np
import pytest

import hts
from tests.calls import QUICK, TWELVES, calls

DEMAND = calls()
OPTIONS = {"job_minutes": 75, "pool": "area", "horizon": "3d", "shifts": TWELVES.assign(cost=[600, 750]), **QUICK}


@pytest.fixture(scope="module")
def plan():
    return hts.crews(DEMAND, **OPTIONS)


def test_two_stored_plans_differ_by_their_hours_cost_and_time_keeping(plan, tmp_path):
    longer = hts.crews(DEMAND, **OPTIONS | {"job_minutes": 90})
    found = hts.compare(plan.save(tmp_path / "a"), longer.save(tmp_path / "b"))
    pools, by_hour = found.crews, found.tables["crew_changes_by_hour"]
    assert list(pools["area"]) == ["(all)", "East", "West"]
    for name, own in {"crew_hours": "rostered_hours", "cost": "cost", "on_time": "on_time"}.items():
        np.testing.assert_allclose(pools[f"{name}_change"][1:], longer.pools[own] - plan.pools[own], atol=2e-4)
    assert pools["cost_change"][0] == pytest.approx(pools["cost_change"][1:].sum()) and pools["cost_change"][0] > 0
    assert list(by_hour["hour"]) == [*range(24)] * 3
    assert by_hour["crew_hours_change"][:24].sum() == pools["crew_hours_change"][0]
    assert 'id="crew-changes"' in (found.save(tmp_path / "c") / "report.html").read_text(encoding="utf-8")


def test_other_pools_and_dates_are_compared_on_what_they_share(plan):
    merged = hts.crews(DEMAND, from_="2025-03-19", **OPTIONS | {"pool": "total", "shifts": None})
    found = hts.compare(plan, merged)
    assert len(found.tables["crew_changes"]) == 24 and "cost_change" not in found.crews
    assert found.crews["crew_hours_before"][0] == plan.crews.query("date >= '2025-03-19'")["rostered"].sum()
    assert "different pools" in found.notes[0]
