import numpy as np
import pytest
from scipy.signal import lfilter

import hts
from tests.models.known_service import SIZES
from tests.panels import crossed, demand_of, score_of


def test_daily_and_weekly_intervals_are_honest_under_shared_persistent_shocks():
    # Lasting shocks leave one service only about 80 independent days, so it takes several to know the coverage.
    results = []
    for rng in map(np.random.default_rng, range(6)):
        shocks = lfilter([0.025], [1, -0.8], rng.normal(size=(4, 1300)))
        counts = rng.poisson(np.exp(shocks[0] + shocks[1:].repeat(4, axis=0)) * SIZES[:, None])
        results.append(hts.backtest(demand_of(counts, crossed()), horizon=28, folds=10, paths=300, totals="week"))
    for level in ("total", "region/site", "region/site*kind"):
        for table in ("scores", "scores_week"):
            coverage = np.mean([score_of(each, "coverage_90", level, table=table) for each in results])
            assert coverage == pytest.approx(0.9, abs=0.05), (level, table)


@pytest.mark.parametrize("steady", [False, True])
def test_matching_steadies_the_total_and_keeps_its_distribution(steady, monkeypatch):
    rng = np.random.default_rng(0)
    rates = np.exp(lfilter([0.02], [1, -0.8], rng.normal(size=300))) * np.linspace(1, 150, 12)[:, None]
    demand = demand_of(rng.binomial((2 * rates).round().astype(int), 0.5) if steady else rng.poisson(rates), crossed())

    def total(**options):
        return hts.forecast(demand, horizon=7, **options).summary()[["mean", "q05", "q95"]][:7].to_numpy()

    one, other = total(seed=1), total(seed=2)
    assert (np.abs(one / other - 1).max(axis=0) < [2e-4, 4e-3, 4e-3]).all()
    for name in ("match_means", "match_total"):
        monkeypatch.setattr(f"hts.models.pooled.simulator.{name}", lambda *_: None)
    unmatched = total(paths=20_000)
    assert np.diff(one[:, 1:]).mean() == pytest.approx(np.diff(unmatched[:, 1:]).mean(), rel=0.015)
