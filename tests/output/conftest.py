import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import numpy as np
import pytest

import hts
from tests.output.pages import FORMULA, MARKUP
from tests.panels import demand_of, hierarchy_of

_OURS = re.compile(r"^blob:|/(report|pack|frame)\.html")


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


@pytest.fixture
def page(browser):
    """Afterwards checks that it logged no error, and asked for nothing but the pages that it was sent to."""
    page, trouble = browser.new_page(), []
    page.on("console", lambda message: trouble.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: None if _OURS.search(request.url) else trouble.append(request.url))
    yield page
    page.close()
    assert trouble == []


@pytest.fixture
def open_report(page, tmp_path):
    def open_report(result):
        page.goto((result.save(tmp_path / "run") / "report.html").as_uri())
        page.wait_for_selector("body[data-ready]" + " #strengths .main-svg" * page.locator("#strengths").count())
        return page

    return open_report


@pytest.fixture
def in_a_sandbox(page, tmp_path):
    """Shows a page of `tmp_path` as the app does: from a server, in a frame with no origin, storage or cookies."""

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=tmp_path))
    Thread(target=server.serve_forever, args=(0.02,)).start()

    def show(name):
        frame = f'<iframe src="{name}" sandbox="allow-scripts allow-downloads" width="1200" height="700"></iframe>'
        (tmp_path / "frame.html").write_text(f'<link rel="icon" href="data:,">{frame}')
        page.goto(f"http://127.0.0.1:{server.server_port}/frame.html")
        return page.frame_locator("iframe")

    yield show
    server.shutdown()
    server.server_close()
