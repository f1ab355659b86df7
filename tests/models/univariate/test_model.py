import numpy as np

import hts
from tests.panels import column_of, demand_of


def test_the_winner_suits_the_series_and_skipped_candidates_are_noted():
    rng, time = np.random.default_rng(0), np.arange(172)
    rates = np.array([200 + 2 * time, 300 + 150 * np.sin(2 * np.pi * time / 52.18), np.full(172, 0.8)])
    result = hts.forecast(
        demand_of(rng.poisson(rates[:, :160]), freq="week"), models="best-univariate", reconcile="bottom-up", jobs=1
    )
    assert np.abs(column_of(result)[1:3] / rates[:2, 160:] - 1).mean() < 0.06
    assert result.tables["best-univariate_winners"]["candidates"].tolist() == [42, 42, 42, 20]
    assert result.notes == [
        "best-univariate: skipped the candidates that need positive values, for 1 series (site=s02)."
    ]
    short = hts.forecast(demand_of(rng.poisson(50, 40), freq="week"), models="best-univariate,stepwise")
    assert any("need a longer history" in note for note in short.notes)
