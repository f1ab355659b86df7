"""Awkward labels, and reading a drawn page."""

MARKUP = "</script><img src=x onerror=alert(1)><b>&amp;"
FORMULA = "=SUM(A1:A9)"


def plotted(page, name, chart="fan"):
    return page.evaluate("([chart, name]) => byId(chart).data.find((trace) => trace.name === name).y", [chart, name])


def overflowing(page):
    """At a phone's width, the tables and anything else that would have to be scrolled sideways."""
    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()
    page.wait_for_selector("body[data-ready]")
    page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true; })")
    return page.evaluate(
        "[document.documentElement, ...document.querySelectorAll('.scroll')]"
        ".filter((each) => each.scrollWidth > each.clientWidth).map((each) => each.textContent.slice(0, 80))"
    )
