import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import hts
from tests.output.pages import FORMULA, MARKUP
from tests.panels import demand_of, hierarchy_of


@pytest.fixture(scope="session")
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


@pytest.fixture(scope="session")
def forecast(demand):
    return hts.forecast(
        demand, models="glm", horizon=24, paths=200, holidays="GB-WLS", totals="week", service_level=0.9, per_unit=6
    )


@pytest.fixture(scope="session")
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
    page.on("request", lambda request: None if "/report.html" in request.url else trouble.append(request.url))

    def open_report(result):
        page.goto((result.save(tmp_path / "run") / "report.html").as_uri())
        page.wait_for_selector("body[data-ready]" + " #strengths .main-svg" * page.locator("#strengths").count())
        return page

    yield open_report
    page.close()
    assert trouble == []
