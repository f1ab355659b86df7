"""A planner's journeys in real Chromium. Every page on the way is checked by axe, and at a phone's width."""

import re
import shutil
import tomllib

import numpy as np
import pandas as pd
import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import hts
from tests.app.servers import Server, contents, counts, log, until

PHONE = {"width": 360, "height": 740}


@pytest.fixture
def page(browser, server):
    trouble = []
    with browser.new_context(viewport=PHONE) as context:
        context.set_default_timeout(90_000)
        page = context.new_page()
        page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: trouble.append(error))
        page.on(
            "request",
            lambda request: re.match("http://127.0.0.1:|data:|blob:", request.url) or trouble.append(request.url),
        )
        page.goto(server.address)
        yield page
    assert trouble == []


def look(page):
    page.wait_for_load_state()
    found = Axe().run(page, options={"resultTypes": ["violations"], "iframes": False}).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")] == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def press(page, role, name):
    """By keyboard alone: Tab as far as the control, and Enter."""
    control = page.get_by_role(role, name=name, exact=isinstance(name, str)).first.element_handle()
    page.wait_for_load_state()
    for _ in range(80):
        if control.evaluate("control => control === document.activeElement"):
            return page.keyboard.press("Enter")
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach {name}")


def go(page, role, name):
    with page.expect_navigation():
        press(page, role, name)


def give(page, name, rows, label="Data file"):
    with page.expect_navigation():
        page.get_by_label(label).set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": rows.to_csv(index=False).encode()}
        )


def forecast(page):
    go(page, "button", "Forecast")
    page.get_by_role("link", name="Workbook").wait_for()


def job_of(folder):
    return tomllib.loads((folder / "service.toml").read_text())


def test_a_first_forecast_and_a_second_week_are_those_of_hts_week(page, server, tmp_path):
    assert "token" not in page.url
    look(page)
    give(page, "Calls.csv", counts())
    folder = server.root / "Calls"
    expect(page.get_by_role("heading", name="Structure: 6 series")).to_be_visible()
    expect(page.locator(".trees li li")).to_have_text(["Ash", "Birch", "Cedar"])
    expect(page.locator(".question")).to_have_count(0)
    look(page)
    page.get_by_label("Public holidays of").select_option(label="Wales, United Kingdom")
    page.get_by_label("How far ahead").fill("2 weeks")
    page.get_by_text("More", exact=True).click()
    page.get_by_label("Paths", exact=True).fill("60")
    forecast(page)
    assert job_of(folder) == {"structure": "region/site", "holidays": "GB-WLS", "horizon": "2 weeks", "paths": 60}
    expect(page.frame_locator("iframe").get_by_role("heading", name="What to expect").first).to_be_visible()
    look(page)
    with page.expect_download() as download:
        press(page, "link", "Workbook")
    assert download.value.path().read_bytes() == (folder / "weeks/2024-04-28/pack.xlsx").read_bytes()

    give(page, "Calls.csv", counts("2024-04-15", "2024-05-05"))
    forecast(page)
    expect(page.get_by_role("heading", name="Data to 5 May 2024")).to_be_visible()
    go(page, "link", "28 Apr 2024")
    expect(page.get_by_role("heading", name="Data to 28 Apr 2024")).to_be_visible()
    assert page.locator(".command pre").text_content() == f"hts week {folder}"

    again = shutil.copytree(
        folder, tmp_path / "again", ignore=shutil.ignore_patterns("weeks", "latest", "service.json")
    )
    hts.week(again)
    assert (again / "latest/forecasts.csv").read_bytes() == (folder / "latest/forecasts.csv").read_bytes()
    history = pd.read_csv(folder / "latest/history.csv").query("level == 'total'")
    assert history["actual"].sum() == counts(last="2024-05-05")["calls"].sum()


def test_ambiguous_dates_are_a_plain_question(page, server):
    months = pd.date_range("2021-01-01", periods=40, freq="MS")
    give(
        page, "Months.csv", pd.DataFrame({"date": months.strftime("%d/%m/%Y")[:12], "visits": 500 + np.arange(12) % 5})
    )
    question = page.locator(".question")
    expect(question).to_contain_text("January or February?")
    assert "--" not in question.text_content()
    look(page)
    go(page, "button", re.compile("February|[Dd]ay first"))
    expect(page.get_by_text("1 Jan 2021 to 1 Dec 2021")).to_be_visible()
    assert job_of(server.root / "Months")["date_order"] == "day-first"


def test_a_log_with_a_row_for_each_vehicle_is_counted_by_incident(page, server):
    incidents = log()
    rows = incidents.loc[incidents.index.repeat(np.resize([1, 2, 3], len(incidents)))]
    give(page, "Vehicles.csv", rows.assign(Unit=np.resize([f"M{each}" for each in range(7)], len(rows))))
    go(page, "button", "Each row is one incident")
    look(page)
    go(page, "button", re.compile("Incident Number.* once"))
    expect(page.locator(".question")).to_have_count(0)
    assert float(page.locator(".card.lead .big").text_content()) == pytest.approx(96, abs=4)
    assert hts.read(server.root / "Vehicles").values.sum() == len(incidents)


def test_a_scenario_is_typed_into_a_table_and_a_slip_in_it_loses_nothing(page, server):
    folder = server.service("Growing", 'structure = "region/site"\nhorizon = 7\n')
    page.goto(f"{server.origin}/services/Growing/know/scenarios")
    for column, value in {"scenario": "=New housing", "site": "Ashe", "percent": "50"}.items():
        page.get_by_label(f"{column}, row 1").fill(value)
    go(page, "button", "Save")
    expect(page.get_by_role("alert")).to_contain_text("Ashe")
    assert "scenario" not in job_of(folder)
    look(page)
    page.get_by_label("site, row 1").fill("Ash")
    go(page, "button", "Save")
    expect(page.get_by_label("scenario, row 1")).to_have_value("=New housing")
    assert "'=New housing" in (folder / "scenarios.csv").read_text()
    forecast(page)
    result = hts.load(folder / "weeks/2024-04-28/forecast")
    plain, grown = (table.query("site == 'Ash'")["mean"].sum() for table in (result.summary(), result.scenarios))
    assert grown / plain == pytest.approx(1.5, abs=0.01)


def test_a_warning_offers_its_mends_as_buttons(page, server):
    rows = counts()
    rows.loc[(rows["date"] == "2024-04-25") & (rows["site"] == "Ash"), "calls"] = 4000
    give(page, "Slip.csv", rows)
    expect(page.locator(".question")).to_contain_text("Ash")
    go(page, "button", re.compile("treat those dates as unknown"))
    expect(page.locator(".question")).to_have_count(0)
    go(page, "link", "What you know")
    expect(page.get_by_label("date, row 1")).to_have_value("2024-04-25")


def test_a_crew_plan_from_a_rota_shows_where_it_is_short(page, server):
    folder = server.service("Crews", 'structure = "Area"\ncount_rows = true\nhorizon = "7d"\n', log())
    page.goto(f"{server.origin}/services/Crews/know/rota")
    days = np.repeat(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"], 2)
    rota = pd.DataFrame({"weekday": days, "shift": ["Day", "Night"] * 7, "start": ["07:00", "19:00"] * 7, "hours": 12})
    give(page, "Our rota.csv", rota.assign(crews=[14, 14, 14, 5, *[14] * 10]), "Rota file")
    expect(page.get_by_label("crews, row 4")).to_have_value("5")
    go(page, "link", "Crews")
    page.get_by_label("Minutes that a job takes").fill("60")
    page.get_by_label("Share of jobs on time").fill("90%")
    go(page, "button", "Plan crews")
    expect(page.frame_locator("iframe").locator("body[data-ready]")).to_be_visible(timeout=180_000)
    look(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="shortfalls.csv").click()
    short = pd.to_datetime(pd.read_csv(download.value.path())["date"]) - pd.Timedelta(hours=19)
    assert len(short) == 12 and set(short.dt.day_name()) == {"Tuesday"}
    assert job_of(folder)["service_level"] == 0.9


def test_a_run_outlives_its_tab_and_can_be_cancelled(page, server):
    folder = server.service("Slow", 'structure = "site"\nhorizon = 7\nfolds = 2\n')
    before = contents(folder)
    page.goto(f"{server.origin}/services/Slow")
    go(page, "button", "Forecast")
    (child,) = (each for each in server.process.children() if str(folder) in each.cmdline())
    child.suspend()
    page.goto("about:blank")
    page.goto(server.origin)
    go(page, "link", re.compile("Slow Running now"))
    look(page)
    press(page, "button", "Cancel")
    expect(page.get_by_role("alert")).to_contain_text("cancelled", timeout=60_000)
    until(lambda: not child.is_running(), 30)
    assert contents(folder) == before

    go(page, "link", "Track record")
    go(page, "button", "Find out")
    expect(page.frame_locator("iframe").locator("body[data-ready]")).to_be_visible(timeout=180_000)
    assert hts.load(folder / "backtest").record["settings"]["folds"] == 2


def test_a_server_killed_in_a_run_starts_again_with_everything_as_it_was(page, tmp_path):
    first = Server(tmp_path)
    try:
        folder = first.service("Kept", 'structure = "site"\nhorizon = 7\n')
        hts.week(folder)
        counts("2024-04-22", "2024-05-05").to_csv(folder / "extracts/second.csv", index=False)
        before = contents(folder)
        first.client.post("/services/Kept/run")
        children = first.process.children()
    finally:
        first.stop()
    until(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in children), 30)
    assert children and contents(folder) == before

    second = Server(tmp_path, "--port", str(first.port))
    try:
        assert second.address != first.address
        page.goto(second.address)
        look(page)
        go(page, "link", re.compile("Kept"))
        expect(page.get_by_role("alert")).to_contain_text("stopped before it finished")
        expect(page.get_by_role("link", name="Workbook")).to_be_visible()
        page.goto("about:blank")
    finally:
        second.stop()
