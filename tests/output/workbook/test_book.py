import numpy as np
import openpyxl
import pandas as pd

import hts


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
