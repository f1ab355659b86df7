import pytest

import hts
from hts.output.folder import report_of


@pytest.mark.parametrize("kind", ["forecast", "backtest", "monitor"])
def test_a_stored_run_draws_the_same_report_again(demand, forecast, kind, run_hts, tmp_path):
    makers = {
        "backtest": lambda: hts.backtest(demand, models="glm", horizon=7, folds=2),
        "monitor": lambda: hts.monitor(demand),
    }
    result = makers.get(kind, lambda: forecast)()
    report = result.save(tmp_path / "run") / "report.html"
    first = report.read_bytes()
    report.unlink()
    assert report_of(report.parent).splitlines() == first.decode().splitlines() and not report.exists()
    assert run_hts("report", tmp_path / "run")[0] == 0
    assert report.read_bytes() == first
    assert "Hull" in result.plot(site="Hull").layout.title.text
    report.write_text("my notes")
    assert run_hts("report", tmp_path / "run")[0] == 2
