import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hts
from tests.output.pages import FORMULA, MARKUP, downloaded, overflowing, plotted, serious_faults
from tests.panels import demand_of, hierarchy_of


def test_choosing_a_series_and_weeks_plots_the_numbers_in_the_files(open_report, forecast, demand, tmp_path):
    page = open_report(forecast)
    rows = pd.read_csv(tmp_path / "run/forecasts.csv")
    total = rows.query("level == 'total'")["mean"].sum()
    assert page.inner_text("#expected") == f"{total:,.0f}"
    assert f"the same weeks had {demand.values[:, -364:-340].sum():,.0f}" in page.inner_text(".cards")

    page.select_option("#key-1", "Hull")
    page.select_option("#key-2", "red")
    assert page.inner_text("#series-name") == "North · Hull · red"
    rows = rows.query("site == 'Hull' and kind == 'red'")
    for name, column in (("Expected", "mean"), ("90% range", "q95"), ("50% range, low", "q25")):
        np.testing.assert_allclose(plotted(page, name), rows[column], rtol=1e-6)

    page.focus("[value=days]")
    page.keyboard.press("ArrowRight")
    np.testing.assert_allclose(
        plotted(page, "Expected"), rows["mean"][:21].to_numpy().reshape(3, 7).sum(axis=1), rtol=1e-6
    )
    weeks = pd.read_csv(tmp_path / "run/totals_week.csv").query("site == 'Hull' and kind == 'red' and periods == 7")
    assert plotted(page, "90% range") == weeks["q95"].tolist()


def test_search_works_from_the_keyboard_and_markup_stays_text(open_report, forecast):
    page = open_report(forecast)
    page.focus("#search")
    page.keyboard.type("onerror green")
    page.keyboard.press("Enter")
    assert page.inner_text("#series-name") == f"North · {MARKUP} · green"
    assert MARKUP in page.inner_text("#heat")
    assert page.locator("img").count() == 0


@pytest.mark.parametrize("freq", ["week", "month", "quarter"])
def test_one_short_series_of_any_frequency(open_report, freq):
    result = hts.forecast(demand_of(np.random.default_rng(0).gamma(9, 1e-4, 12), freq=freq), horizon=1, paths=20)
    np.testing.assert_allclose(plotted(open_report(result), "Expected"), result.summary()["mean"], rtol=1e-6)


def test_a_large_run_keeps_the_upper_levels_and_says_what_it_left(open_report, demand, monkeypatch, tmp_path):
    monkeypatch.setattr("hts.jobs.exhibits.MOST_SERIES", 5)
    monkeypatch.setattr("hts.output.workbook.runs.EXCEL_ROWS", 40)
    page = open_report(hts.forecast(demand, models="naive", horizon=7, paths=20))
    assert "5 of 18 series" in page.inner_text("main")
    summary = [row[0] for row in openpyxl.load_workbook(tmp_path / "run/forecasts.xlsx")["Summary"].values]
    assert "area/site*kind has more rows than Excel allows: see forecasts.csv." in summary


def test_the_cards_follow_the_chosen_series_through_a_reload_on_a_phone(open_report, forecast, demand):
    page = open_report(forecast)
    page.select_option("#key-1", MARKUP)
    assert overflowing(page) == []
    assert page.inner_text("#cards-name") == f"North · {MARKUP}"
    mean = forecast.summary().query("level == 'area/site' and site == @MARKUP")["mean"]
    last_year = demand.values[:2, -364:-340].sum(axis=0)
    assert page.inner_text("#expected") == f"{mean.sum():,.0f}"
    assert page.inner_text("#busiest b") == f"{mean.max():.3g}"
    assert page.inner_text("#last-year") == f"the same weeks had {last_year.sum():,.0f}"
    assert plotted(page, "Last year") == last_year.tolist()


def test_doubtful_effects_are_grey_and_say_so(open_report, forecast):
    page = open_report(forecast)
    cell = page.locator("tr.unclear td:nth-child(2)").first
    assert "could be chance" in cell.text_content()
    assert cell.evaluate("(cell) => getComputedStyle(cell).backgroundColor") == "rgb(236, 239, 242)"


def test_a_few_nested_places_are_all_shown_and_crews_are_not_mentioned_unasked(open_report):
    clinics = [(f"division {number % 3}", f"clinic {number:02}") for number in range(23)]
    demand = demand_of(np.random.default_rng(0).poisson(50, (23, 30)), hierarchy_of("division/clinic", *clinics))
    page = open_report(hts.forecast(demand, models="naive", horizon=3, paths=20))
    assert "crew" not in page.inner_text("main").lower()
    page = open_report(hts.forecast(demand, models="naive", horizon=3, paths=20, service_level=0.9))
    assert all(page.inner_text(table).count("clinic") == 23 for table in ("#heat", "#capacity"))


def test_in_a_sandbox_asked_totals_follow_the_series_and_download(page, in_a_sandbox, demand, tmp_path):
    rows = pd.DataFrame({"scenario": [FORMULA], "date": "2021-04-02", "percent": 100})
    result = hts.forecast(
        demand, models="naive", horizon=35, paths=20, totals="month", scenario=rows, service_level=0.9
    )
    result.save(tmp_path / "run")
    frame = in_a_sandbox("run/report.html")
    frame.locator("body[data-ready] #key-1").select_option("Hull")
    head, march, april = downloaded(page, "#totals-month", frame)
    assert [head[-1], march[0], april[0]] == [f"If: {FORMULA}", "Mar 2021", "1 to 4 Apr 2021"]
    hull = "level == 'area/site' and site == 'Hull'"
    figures = [*result.totals("month").query(hull).iloc[1][["mean", "q05", "q95"]]]
    figures.append(result.tables["scenario_totals_month"].query(hull)["mean"].iloc[1])
    assert list(map(float, april[1:])) == pytest.approx(figures, abs=0.51)
    peak = result.tables["scenario_capacity"].query("level == 'total'")["units"].max()
    assert float(downloaded(page, "#capacity-1", frame)[1][-2]) == peak
    assert frame.locator(".download").count() == frame.locator("table").count()


def test_months_are_worded_as_months_and_set_against_those_that_last_year_has(open_report):
    demand = demand_of(np.random.default_rng(0).poisson(3000, 48), freq="month", start="2020-01-01")
    result = hts.forecast(demand, models="naive", horizon=15, paths=20, holidays="GB-WLS")
    page = open_report(result)
    assert page.inner_text("header p") == "Jan 2024 to Mar 2025 · 15 months, from data up to Dec 2023"
    assert not re.search(r"\b1 [A-Z][a-z]{2}\b|New Year", page.text_content("main"))
    ratio = result.summary()["mean"][:12].sum() / demand.values[0, -12:].sum()
    assert page.inner_text("#against").startswith(f"{abs(ratio - 1):.1%}")
    assert "12 of 15 months" in page.inner_text("#last-year")
    assert serious_faults(page) == []
