import numpy as np

import hts
from tests.output.pages import MARKUP
from tests.panels import demand_of, hierarchy_of


def test_a_lost_feed_is_at_the_top_of_the_page_and_on_the_charts_that_it_touches(open_report):
    values = np.random.default_rng(0).poisson(200, (2, 100))
    values[0, -4:] = 0
    page = open_report(
        hts.forecast(demand_of(values, hierarchy_of("site", (MARKUP,), ("Hull",))), models="naive", horizon=7)
    )
    assert f"Warning: site={MARKUP}" in page.inner_text(".banner")

    def shaded():
        return page.evaluate("byId('fan').layout.shapes?.map(({ x0, x1 }) => [x0, x1]) ?? []")

    assert shaded() == [["2020-04-11", "2020-04-14"]]
    page.select_option("#key-0", "Hull")
    assert shaded() == []
