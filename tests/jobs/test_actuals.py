"""Totals whose parts are partly unknown, in made-up Poisson counts."""

import re

import numpy as np
import pandas as pd
import pytest

import hts
from tests.hours import steady_hours
from tests.panels import demand_of, score_of

OPTIONS = {"horizon": 14, "models": "naive", "reconcile": "bottom-up", "paths": 100}
UNKNOWN = {"never known": slice(None), "over the fold": slice(-14, None), "on three days": slice(-5, -2)}


def three_sites(unknown):
    values = np.random.default_rng(0).poisson([[200], [100], [500]], (3, 112)).astype(float)
    values[2, UNKNOWN[unknown]] = np.nan
    return demand_of(values)


def test_a_site_that_was_never_known_leaves_the_total_to_the_rest():
    demand = three_sites("never known")
    result, without = (hts.backtest(each, folds=1, **OPTIONS) for each in (demand, demand_of(demand.values[:2])))
    for metric in ("crps", "mase"):
        ours, theirs = (score_of(each, metric, method="bottom-up") for each in (result, without))
        assert ours == pytest.approx(theirs, rel=0.02)
    assert any("unknown for site=s02" in note and "known parts" in note for note in result.notes)


@pytest.mark.parametrize("unknown", UNKNOWN)
@pytest.mark.parametrize("save_paths", [False, True])
def test_a_review_of_the_whole_file_or_of_new_dates_agrees_with_the_backtest(unknown, save_paths, tmp_path):
    demand = three_sites(unknown)
    run = hts.forecast(demand.part(slice(-14)), save_paths=save_paths, **OPTIONS).save(tmp_path / "run")
    backtest = hts.backtest(demand, folds=1, **OPTIONS)
    theirs = backtest.scores.query("model == 'ensemble' and method == 'bottom-up'").set_index(["level", "metric"])
    assert np.isnan(theirs["value"]["total", "mae"]) == (unknown == "over the fold")
    for data in (demand, demand.part(slice(-14, None))):
        review = hts.review(run, data)
        ours = review.scores[save_paths | ~review.scores["metric"].str.startswith("coverage")]
        ours = ours.set_index(["level", "metric"])["value"]
        np.testing.assert_allclose(ours, theirs["value"][ours.index], rtol=1e-4, atol=1e-5)
        assert [note for note in review.notes if "s02" in note][-1] in backtest.notes


@pytest.mark.parametrize(("unknown", "periods"), [("never known", 14), ("over the fold", 0), ("on three days", 11)])
def test_capacity_is_replayed_on_the_periods_that_are_scored(unknown, periods):
    result = hts.backtest(three_sites(unknown), folds=1, service_level=0.5, **OPTIONS)
    total = result.tables["capacity_replay"].iloc[0]
    assert total["periods"] == periods
    assert 0.2 < total["delivered"] < 0.9 if periods else np.isnan(total["delivered"])


@pytest.mark.parametrize(("unknown", "hours"), [(slice(None), 24), (slice(-5, None), 19)])
def test_crews_are_replayed_on_the_hours_that_are_scored(unknown, hours):
    demand = steady_hours([3, 2], days=30)
    demand.values[1, unknown] = np.nan
    result = hts.backtest(demand, horizon=24, folds=1, paths=40, models="naive", job_minutes=30)
    actual = result.tables["replay"]["actual"].dropna()
    assert actual.tolist() == np.nansum(demand.values[:, -24:], axis=0)[:hours].tolist()


def test_an_unscored_total_is_a_dash_on_the_terminal_and_the_page(run_hts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = pd.MultiIndex.from_product([pd.date_range("2024-01-01", periods=98), ["A", "B"]], names=["date", "site"])
    rows = rows.to_frame().assign(calls=np.random.default_rng(0).poisson(50, len(rows)))
    rows.to_csv("all.csv", index=False)
    rows.tail(28).to_csv("new.csv", index=False)
    pd.DataFrame({"site": ["A"], "date": "2024-03-25", "end": "2024-04-07"}).to_csv("strike.csv", index=False)
    hts.forecast(hts.read("all.csv", structure="site", until="2024-03-24"), **OPTIONS).save("run")
    backtest = "backtest all.csv --structure site --models naive --horizon 14 --folds 1 --service-level 0.5"
    for command in ("review run --data new.csv", backtest):
        status, out, err = run_hts(*command.split(), "--disregard", "strike.csv", "--out", command[:6])
        page = re.sub(r"(?s)<script.*?</script>", "", (tmp_path / command[:6] / "report.html").read_text())
        assert status == 0 and "–" in out and "not scored" in err
        assert not re.search(r"(?i)\bnan\b|–%", out + err + page)
