import openpyxl
import pandas as pd
import pytest

import hts
from tests.calls import QUICK, TWELVES, calls
from tests.output.pages import MARKUP, plotted


@pytest.fixture(scope="module")
def plan():
    shifts = TWELVES.replace("day", MARKUP)
    return hts.crews(calls(), job_minutes=75, pool="area", shifts=shifts, unit="beds", horizon="7d", **QUICK)


def test_the_report_follows_the_chosen_pool_in_the_users_word(plan, open_report):
    page, crews = open_report(plan), plan.crews
    assert page.inner_text("#needed") == f"{crews['needed'].sum():,}"
    assert plotted(page, "Needed", "hourly") == crews.groupby("date")["needed"].sum().tolist()
    page.select_option("#key-0", "West")
    west = crews[crews["area"] == "West"]
    assert plotted(page, "Rostered", "hourly") == west["rostered"].tolist()
    assert plotted(page, "This target", "curve") == [west["needed"].sum()]
    assert page.locator("#grid tbody tr").nth(1).inner_text().split() == ["Tue", *map(str, west["needed"][24:48])]
    assert MARKUP in page.inner_text("#shifts")
    assert "bed hours" in page.inner_text("main").lower() and "crew" not in page.inner_text("main").lower()


def test_the_workbook_has_the_plan_with_its_times(plan, tmp_path):
    book = openpyxl.load_workbook(plan.save(tmp_path / "plan") / "forecasts.xlsx", read_only=True)
    assert {"Pools", "Usual week", "Shifts", "Bed hours by week", "Cost of service"} < set(book.sheetnames)
    head, *rows = book["By hour"].values
    hours = pd.DataFrame(rows, columns=head)
    assert list(hours["Date"].dt.round("s")) == list(plan.crews["date"])
    assert list(hours["Beds needed"]) == list(plan.crews["needed"])


def test_a_budgets_report_and_workbook_have_its_rota_its_staff_and_the_crews_available(open_report, tmp_path):
    options = {"shifts": TWELVES.assign(cost=600), "repeat_weekly": True, "allowance": 0.1, "in_post": 80}
    plan = hts.crews(calls(), job_minutes=75, crew_hours=3400, horizon="7d", **options, **QUICK)
    page, nights = open_report(plan), list(plan.rota.query("shift == 'night'")["crews"])
    assert plotted(page, "Available", "hourly") == pytest.approx(plan.crews["available"].tolist())
    assert page.inner_text("#worst") == f"{plan.crews['on_time'].min():.1%}"
    assert page.inner_text("#rota-1 tbody tr:last-child").split()[:9] == ["night", "19:00–07:00", *map(str, nights)]
    assert f"{plan.workforce['cost'].sum():,.0f}" in page.inner_text("#year-1")
    assert f"{plan.tables['workforce_years']['cost_high'][0]:,.0f}" in page.inner_text("#year-ends-1")
    assert "96" in page.inner_text("#next-hours").split()

    sheets = pd.read_excel(plan.save(tmp_path / "plan") / "forecasts.xlsx", None)
    assert list(sheets["Rota"].loc[1, "Mon":"Sun"]) == nights
    assert sheets["Staff by month"]["Needed less in post"][0] == pytest.approx(plan.workforce["gap"][0], abs=0.1)


def test_a_backtest_shows_what_was_delivered(open_report):
    result = hts.backtest(calls(), job_minutes=75, service_level=0.9, per_unit=1, folds=1, horizon="3d", **QUICK)
    page = open_report(result)
    assert f"{result.tables['replay_summary']['delivered'][0]:.1%}" in page.inner_text("#replay")
    assert f"{result.tables['capacity_replay']['short'][0]} of 72" in page.inner_text("#capacity-replay")
