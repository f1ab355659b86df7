from dataclasses import replace

import numpy as np

import hts
from tests.output.pages import MARKUP, overflowing, plotted


def test_the_review_shows_each_run_a_weeks_settling_and_the_series_off_course(open_report, demand):
    cuts = [replace(demand, dates=demand.dates[:end], values=demand.values[:, :end]) for end in (406, 413)]
    runs = [hts.forecast(cut, models="naive", horizon=14, paths=100) for cut in cuts]
    values = demand.values.copy()
    values[0, 406:] += 15
    review = hts.review(runs, replace(demand, values=values))
    page = open_report(review)
    page.click(f"#strays >> text='North · {MARKUP} · green'")
    assert overflowing(page) == []
    assert page.locator("img").count() == 0

    first, second = (run.summary().query("site == @MARKUP and kind == 'green'")["mean"].to_numpy() for run in runs)
    np.testing.assert_allclose(plotted(page, "Expected"), [*first[:7], *second[:7]], rtol=1e-6)
    assert plotted(page, "Actual") == values[0, 406:].tolist()
    settled = plotted(page, "Expected, with its 90% range", "settling")
    np.testing.assert_allclose(settled, [first[7:].sum(), second[:7].sum()], rtol=1e-6)
    page.select_option("#run", "0")
    np.testing.assert_allclose(plotted(page, "Expected"), first, rtol=1e-6)
    assert [trace.name for trace in review.plot().data].count("Expected") == 2
