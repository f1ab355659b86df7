import numpy as np
import pytest
from scipy.signal import lfilter

import hts
from hts.scoring.samples import coverage, rank_interval
from tests.models.known_service import SIZES
from tests.panels import crossed, demand_of, draws_of


def test_daily_and_weekly_intervals_are_honest_under_shared_persistent_shocks():
    # One future has few independent days, so each forecast is judged on many that follow from the same past.
    hierarchy, days, weeks = crossed(), [], []
    for rng in map(np.random.default_rng, range(6)):
        past, state = lfilter([0.025], [1, -0.8], rng.normal(size=(4, 1150)), zi=np.zeros((4, 1)))
        ahead, _ = lfilter([0.025], [1, -0.8], rng.normal(size=(300, 4, 28)), zi=np.tile(state, (300, 1, 1)))
        history, futures = (
            rng.poisson(np.exp(shocks[..., :1, :] + shocks[..., 1:, :].repeat(4, axis=-2)) * SIZES[:, None])
            for shocks in (past, ahead)
        )
        draws = draws_of(hts.forecast(demand_of(history, hierarchy), horizon=28, paths=300, save_paths=True))
        both = hierarchy.aggregate(np.stack([futures.transpose(1, 2, 0), draws], axis=-1))
        days.append(covered(both))
        weeks.append(covered(both.reshape(-1, 4, 7, 300, 2).sum(axis=2)))
    for level in ("total", "region/site", "region/site*kind"):
        for span in (days, weeks):
            assert np.mean(span, axis=0)[hierarchy.level_rows[level]].mean() == pytest.approx(0.9, abs=0.05), level


def covered(both: np.ndarray) -> np.ndarray:
    """(series,) from (series, periods, samples, 2) outcomes and paths."""
    return coverage(*rank_interval(both[..., 0], both[..., None, :, 1]), 0.9).mean(axis=(1, 2))


@pytest.mark.parametrize("steady", [False, True])
def test_matching_steadies_the_total_and_keeps_its_distribution(steady, monkeypatch):
    rng = np.random.default_rng(0)
    rates = np.exp(lfilter([0.02], [1, -0.8], rng.normal(size=300))) * np.linspace(1, 150, 12)[:, None]
    demand = demand_of(rng.binomial((2 * rates).round().astype(int), 0.5) if steady else rng.poisson(rates), crossed())

    def total(**options):
        return hts.forecast(demand, horizon=7, **options).summary()[["mean", "q05", "q95"]][:7].to_numpy()

    one, other = total(seed=1), total(seed=2)
    assert (np.abs(one / other - 1).max(axis=0) < [2e-4, 4e-3, 4e-3]).all()
    monkeypatch.setattr("hts.models.pooled.simulator.match_means", lambda counts, _: counts.sum(axis=0))
    monkeypatch.setattr("hts.models.pooled.simulator.match_total", lambda *_: np.ones(1))
    unmatched = total(paths=20_000)
    assert np.diff(one[:, 1:]).mean() == pytest.approx(np.diff(unmatched[:, 1:]).mean(), rel=0.015)
