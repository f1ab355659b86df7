from dataclasses import replace

import numpy as np

import hts
from tests.output.pages import MARKUP, overflowing, plotted


def test_the_comparison_ranks_changes_and_says_what_differed(open_report, demand, forecast):
    values = demand.values.copy()
    values[0] += 30
    result = hts.compare(forecast, hts.forecast(replace(demand, values=values), models="naive", horizon=7, paths=100))
    page = open_report(result)
    assert page.inner_text("#change") == f"+{result.by_series.set_index('level')['change']['total']:,.0f}"
    assert "--holidays\tGB-WLS\t–" in page.inner_text("#differences")
    page.select_option("#level", "area/site*kind")
    page.click("#ranked button")
    assert overflowing(page) == []
    assert page.inner_text("#series-name") == f"North · {MARKUP} · green"
    before = forecast.summary().query("site == @MARKUP and kind == 'green'")["mean"][:7]
    np.testing.assert_allclose(plotted(page, "Before"), before, rtol=1e-6)
    np.testing.assert_allclose(result.plot(site=MARKUP, kind="green").data[-1].y, before)
