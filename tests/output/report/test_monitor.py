import numpy as np

import hts
from tests.output.pages import downloaded, plotted, serious_faults
from tests.panels import demand_of


def test_the_monitor_report_opens_on_the_latest_alarm(open_report, demand):
    page = open_report(hts.monitor(demand))
    assert page.inner_text("#series-name") == "North · Hull · green"
    assert plotted(page, "Alarm")[-1] == 200


def test_one_long_fall_is_one_row_with_the_figures_of_its_span(open_report):
    values = np.random.default_rng(0).poisson(400, 200)
    values[-12:] //= 2
    result = hts.monitor(demand_of(values), from_="2020-07-01")
    page = open_report(result)
    assert len(result.alarms) == 12
    _, row = downloaded(page, "#alarms")
    assert row[:4] == ["Whole service", "12 to 23 Jul 2020, still on", "▼ fall", str(values[-12:].sum())]
    assert serious_faults(page) == []
