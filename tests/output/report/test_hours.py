import numpy as np
import pytest

import hts
from tests.hours import steady_hours
from tests.output.pages import overflowing, plotted
from tests.panels import column_of


def test_the_report_shows_hours_days_and_the_average_week(open_report):
    result = hts.forecast(steady_hours(extra=12, zone="Asia/Tokyo"), horizon="14d", paths=50, totals="day")
    page, means = open_report(result), column_of(result)
    page.select_option("#key-0", "s1")
    assert plotted(page, "Expected") == pytest.approx(means[2, :168])
    assert page.evaluate("byId('fan').data.at(-1).x[0]") == "2024-03-01T12:00"
    page.select_option("#from", index=1)
    assert plotted(page, "Expected") == pytest.approx(means[2, 168:])

    friday_noon = 4 * 24 + 12
    week = np.roll(means[2].reshape(2, 168).mean(axis=0), friday_noon).reshape(7, 24)
    assert np.array(page.evaluate("byId('week-heat').data[0].z")) == pytest.approx(week)
    page.check("[value=days]")
    assert plotted(page, "Expected") == pytest.approx(result.totals("day")["mean"][-14:-1].tolist())
    assert overflowing(page) == []
