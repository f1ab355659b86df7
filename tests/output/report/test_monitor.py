import hts
from tests.output.pages import plotted


def test_the_monitor_report_opens_on_the_latest_alarm(open_report, demand):
    page = open_report(hts.monitor(demand))
    assert page.inner_text("#series-name") == "North · Hull · green"
    assert plotted(page, "Alarm")[-1] == 200
