import numpy as np
import openpyxl
import pandas as pd

import hts
from tests.calls import QUICK, calls


def test_the_workbook_has_real_dates_filters_and_no_formula(forecast, tmp_path):
    book = openpyxl.load_workbook(forecast.save(tmp_path / "run") / "forecasts.xlsx")
    assert book.sheetnames == ["Summary", "Total", "Area", "Site", "Kind", "Area, kind", "Site, kind", "Weekly totals"]
    (chart,) = book["Summary"]._charts
    assert chart.series[1].val.numRef.f == "Total!$B$2:$B$25"
    assert book["Total"]["B1"].value == "Expected"
    sheet = book.worksheets[6]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:J145")
    found = pd.DataFrame(list(sheet.values)[1:], columns=next(sheet.values))
    expected = forecast.summary().query("level == 'area/site*kind'").reset_index(drop=True)
    assert found["site"].tolist() == expected["site"].tolist()
    assert found["date"].tolist() == expected["date"].tolist()
    np.testing.assert_allclose(found["Expected"], expected["mean"], atol=0.0501)
    assert not any(cell.data_type == "f" for each in book for row in each for cell in row)
    assert len(pd.read_excel(tmp_path / "run/forecasts.xlsx", sheet_name=6, engine="calamine")) == 144


def test_scenarios_have_a_sheet(demand, tmp_path):
    rows = pd.DataFrame({"scenario": ["=fair"], "date": "2021-03-02", "add": 40})
    out = hts.forecast(demand, models="naive", horizon=3, paths=20, scenario=rows).save(tmp_path / "run")
    sheet = pd.read_excel(out / "forecasts.xlsx", sheet_name="Scenarios in all", engine="calamine")
    assert sheet.iloc[0][["scenario", "Against the plain forecast"]].tolist() == ["=fair", 40]


def test_monthly_totals_and_a_scenarios_capacity_have_sheets(demand, tmp_path):
    rows = pd.DataFrame({"scenario": ["fair"], "date": "2021-03-02", "add": 40})
    result = hts.forecast(demand, models="naive", horizon=3, paths=20, scenario=rows, totals="month", service_level=0.9)
    sheets = pd.read_excel(result.save(tmp_path / "run") / "forecasts.xlsx", sheet_name=None, engine="calamine")
    for sheet, table in (("Totals by month", "totals_month"), ("Scenarios by month", "scenario_totals_month")):
        np.testing.assert_allclose(sheets[sheet]["High (95%)"], result.tables[table]["q95"], atol=0.051)
    assert (
        sheets["Scenario capacity"]["Crews or sessions"].tolist()
        == result.tables["scenario_capacity"]["units"].tolist()
    )


def test_every_sheet_prints_one_page_wide_and_the_summary_with_its_chart_on_one(forecast, tmp_path):
    book = openpyxl.load_workbook(forecast.save(tmp_path / "run") / "forecasts.xlsx")
    assert all(
        sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToWidth in (1, None) for sheet in book
    )
    summary = book["Summary"]
    assert summary.page_setup.fitToHeight in (1, None)
    assert summary.print_area.startswith("'Summary'!$A$1:$E$") and summary._charts[0].anchor.to.col <= 4


def test_a_crew_plans_summary_is_of_crews(tmp_path):
    plan = hts.crews(calls(), job_minutes=75, pool="area", horizon="2d", **QUICK)
    summary = openpyxl.load_workbook(plan.save(tmp_path / "plan") / "forecasts.xlsx")["Summary"]
    rows = {row[0]: row for row in summary.values}
    assert summary["A1"].value == "Crews needed, 17 to 18 Mar 2025"
    assert rows["Whole service"][rows["Pool"].index("Crew hours needed")] == plan.crews["needed"].sum()
