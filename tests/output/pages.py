"""Awkward labels, and reading a drawn page."""

import csv

from axe_playwright_python.sync_playwright import Axe

MARKUP = "</script><img src=x onerror=alert(1)><b>&amp;"
FORMULA = "=SUM(A1:A9)"


def plotted(page, name, chart="fan"):
    return page.evaluate("([chart, name]) => byId(chart).data.find((trace) => trace.name === name).y", [chart, name])


def overflowing(page):
    """At a phone's width, the tables and anything else that would have to be scrolled sideways."""
    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()
    page.wait_for_selector("body[data-ready]" if page.locator("#data").count() else "main")
    page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true; })")
    return page.evaluate(
        "[document.documentElement, ...document.querySelectorAll('.scroll')]"
        ".filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.textContent.slice(0, 80))"
    )


def downloaded(page, table, frame=None):
    """The rows of the file that a table's button gives."""
    with page.expect_download() as download:
        (frame or page).locator(f".scroll:has(> {table}) + .download").first.click()
    return list(csv.reader(download.value.path().read_text(encoding="utf-8-sig").splitlines()))


def serious_faults(page):
    """What axe finds that would keep someone from using the page."""
    found = Axe().run(page, options={"resultTypes": ["violations"]}).response["violations"]
    return [(each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")]
