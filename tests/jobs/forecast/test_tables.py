import numpy as np
import pandas as pd

import hts
from tests.panels import draws_of, service


def test_totals_and_capacity_come_from_the_paths():
    demand = service()
    result = hts.forecast(
        demand, horizon=45, paths=200, totals="week,month", save_paths=True, service_level=0.8, per_unit=6
    )
    paths = pd.DataFrame(draws_of(result).sum(axis=0), index=demand.freq.following(demand.dates[-1], 45))
    for period, rule in (("week", "W-SUN"), ("month", "ME")):
        table, expected = result.totals(period).query("level == 'total'"), paths.resample(rule)
        assert table["periods"].tolist() == expected.size().tolist()
        assert table["q95"].tolist() == np.quantile(expected.sum(), 0.95, axis=1, method="inverted_cdf").tolist()
    units = result.capacity.query("level == 'total'")["units"].to_numpy()[:, None]
    assert ((paths <= 6 * units).mean(axis=1) >= 0.8).all()
    assert ((paths <= 6 * (units - 1)).mean(axis=1) < 0.8).all()
