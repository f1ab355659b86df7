"""The real page in a real browser, and the workbook in another library."""

import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

import hts
from tests.panels import demand_of, hierarchy_of

MARKUP = "</script><img src=x onerror=alert(1)><b>&amp;"
FORMULA = "=SUM(A1:A9)"


@pytest.fixture(scope="module")
def demand():
    hierarchy = hierarchy_of(
        "area/site*kind",
        *(
            (area, site, kind)
            for area, site in [("North", MARKUP), ("North", "Hull"), ("South", FORMULA)]
            for kind in ("red", "green")
        ),
    )
    values = np.random.default_rng(0).poisson(np.arange(5, 65, 10)[:, None], (6, 420))
    values[2, -1] = 200
    return demand_of(values, hierarchy)


@pytest.fixture(scope="module")
def forecast(demand):
    return hts.forecast(
        demand, models="glm", horizon=24, paths=200, holidays="GB-WLS", totals="week", service_level=0.9, per_unit=6
    )


@pytest.fixture(scope="module")
def browser():
    if (path := shutil.which("chromium")) is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a result's report, and afterwards checks that it logged no error and asked for nothing."""
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: None if request.url.endswith("/report.html") else trouble.append(request.url))

    def open_report(result):
        page.goto((result.save(tmp_path / "run") / "report.html").as_uri())
        page.wait_for_selector("body[data-ready] #strengths .main-svg")
        return page

    yield open_report
    page.close()
    assert trouble == []


def plotted(page, name, chart="fan"):
    return page.evaluate("([chart, name]) => byId(chart).data.find((trace) => trace.name === name).y", [chart, name])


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


def test_the_backtest_report_shows_any_fold_and_marks_the_best(open_report, demand):
    result = hts.backtest(demand, models="naive,glm", horizon=21, folds=3, paths=60, save_errors=True)
    page = open_report(result)
    page.select_option("#fold", "0")
    rows = result.errors.query("model == 'ensemble' and method == 'mint' and level == 'total'")
    np.testing.assert_allclose(
        plotted(page, "Expected"), rows[rows["origin"] == rows["origin"].min()]["mean"], rtol=1e-6
    )
    best = result.scores.query("metric == 'crps' and level == 'total'")["value"].min()
    assert f"★ {best:#.4g}" in page.inner_text("#table-crps")
    page.select_option("#level", "area")
    weekly = result.scores_by_horizon.query(
        "model == 'glm' and method == 'mint' and level == 'area' and metric == 'crps'"
    )
    np.testing.assert_allclose(plotted(page, "glm", "accuracy"), weekly["value"].to_numpy().reshape(3, 7).mean(axis=1))


def test_the_monitor_report_opens_on_the_latest_alarm(open_report, demand):
    page = open_report(hts.monitor(demand))
    assert page.inner_text("#series-name") == "North · Hull · green"
    assert plotted(page, "Alarm")[-1] == 200


@pytest.mark.parametrize("freq", ["week", "month", "quarter"])
def test_one_short_series_of_any_frequency(open_report, freq):
    result = hts.forecast(demand_of(np.random.default_rng(0).gamma(9, 1e-4, 12), freq=freq), horizon=1, paths=20)
    np.testing.assert_allclose(plotted(open_report(result), "Expected"), result.summary()["mean"], rtol=1e-6)


def test_a_large_run_keeps_the_upper_levels_and_says_what_it_left(open_report, demand, monkeypatch, tmp_path):
    monkeypatch.setattr("hts.pipeline.exhibits._MOST_SERIES", 5)
    monkeypatch.setattr("hts.output.workbook.EXCEL_ROWS", 40)
    page = open_report(hts.forecast(demand, models="naive", horizon=7, paths=20))
    assert "5 of 18 series" in page.inner_text("main")
    summary = [row[0] for row in openpyxl.load_workbook(tmp_path / "run/forecasts.xlsx")["Summary"].values]
    assert "area/site*kind has more rows than Excel allows: see forecasts.csv." in summary


def test_the_workbook_has_real_dates_filters_and_no_formula(forecast, tmp_path):
    book = openpyxl.load_workbook(forecast.save(tmp_path / "run") / "forecasts.xlsx")
    assert len(book.sheetnames) == 1 + 6 + 1
    sheet = book.worksheets[6]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:J145")
    found = pd.DataFrame(list(sheet.values)[1:], columns=next(sheet.values))
    expected = forecast.summary().query("level == 'area/site*kind'").reset_index(drop=True)
    assert found["site"].tolist() == expected["site"].tolist()
    assert found["date"].tolist() == expected["date"].tolist()
    np.testing.assert_allclose(found["Expected"], expected["mean"], atol=0.0501)
    assert not any(cell.data_type == "f" for each in book for row in each for cell in row)
    assert len(pd.read_excel(tmp_path / "run/forecasts.xlsx", sheet_name=6, engine="calamine")) == 144


@pytest.mark.parametrize("kind", ["forecast", "backtest", "monitor"])
def test_a_stored_run_draws_the_same_report_again(demand, forecast, kind, run_hts, tmp_path):
    makers = {
        "backtest": lambda: hts.backtest(demand, models="glm", horizon=7, folds=2),
        "monitor": lambda: hts.monitor(demand),
    }
    result = makers.get(kind, lambda: forecast)()
    report = result.save(tmp_path / "run") / "report.html"
    first = report.read_bytes()
    report.unlink()
    assert run_hts("report", tmp_path / "run")[0] == 0
    assert report.read_bytes() == first
    assert "Hull" in result.plot(site="Hull").layout.title.text
    report.write_text("my notes")
    assert run_hts("report", tmp_path / "run")[0] == 2


def test_plot_shows_the_forecast(forecast):
    (expected,) = (trace for trace in forecast.plot(kind="red").data if trace.name == "Expected")
    np.testing.assert_array_equal(expected.y, forecast.summary().query("level == 'kind' and kind == 'red'")["mean"])
    with pytest.raises(hts.InputError, match="no series"):
        forecast.plot(site="Leeds")
