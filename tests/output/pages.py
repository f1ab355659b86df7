"""Awkward labels, and reading a drawn page."""

MARKUP = "</script><img src=x onerror=alert(1)><b>&amp;"
FORMULA = "=SUM(A1:A9)"


def plotted(page, name, chart="fan"):
    return page.evaluate("([chart, name]) => byId(chart).data.find((trace) => trace.name === name).y", [chart, name])
