import numpy as np
import pandas as pd
import pytest

import hts
from tests.output.pages import MARKUP, overflowing, plotted


def test_overrides_scenarios_and_components_are_shown_as_text_and_match_the_files(open_report, demand):
    day, name = "2021-03-03", f"Fair {MARKUP}"
    result = hts.forecast(
        demand,
        horizon=10,
        paths=100,
        holidays="GB-WLS",
        overrides=pd.DataFrame({"site": ["Hull"], "date": day, "percent": 50, "note": MARKUP}),
        scenario=pd.DataFrame(
            {"scenario": ["growth", name], "date": day, "percent": [5, None], "add": [None, 40], "note": MARKUP}
        ),
    )
    page = open_report(result)
    assert overflowing(page) == []
    assert "overrides" in page.inner_text(".banner")
    assert all(MARKUP in page.inner_text(table) for table in ("#overrides", "#scenario-rules", "#scenario-totals"))
    total = result.summary().query("level == 'total'")["mean"].to_numpy()
    assert plotted(page, "Override") == pytest.approx([total[2]])
    np.testing.assert_allclose(plotted(page, "growth", "scenario-chart"), result.scenarios["mean"][:10], rtol=1e-6)

    page.select_option("#why-date", "2")
    page.select_option("#scenario", "1")
    bars = dict(page.evaluate("byId('why').data[0].x.map((x, at) => [byId('why').layout.yaxis.ticktext[at], x])"))
    stored = result.components.set_index("date").loc[day].query("level == 'total'").set_index("component")["amount"]
    for component in ("level", "weekday", "override"):
        assert bars[component.capitalize()] == pytest.approx(stored[component], rel=2e-3)
    assert bars["With the scenario"] == pytest.approx(total[2] + 40)
    assert page.locator("img").count() == 0

    area = page.locator("#fan .nsewdrag").first
    area.click(position={"x": area.bounding_box()["width"] - 1, "y": 50}, force=True)
    assert page.input_value("#why-date") == "9"

    page.select_option("#key-0", "South")
    assert not page.evaluate("byId('fan').data.some((trace) => trace.name === 'Override')")
