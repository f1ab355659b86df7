import numpy as np
import pytest

import hts
from tests.panels import demand_of, draws_of


@pytest.mark.parametrize("dispersion", [0.5, 1, 3])
def test_dispersion_is_estimated(dispersion):
    rng = np.random.default_rng(0)
    draw = {
        0.5: lambda n: rng.binomial(40, 0.5, n),
        1: lambda n: rng.poisson(20, n),
        3: lambda n: rng.negative_binomial(10, 1 / 3, n),
    }
    draws = draws_of(hts.forecast(demand_of(draw[dispersion]((3, 900))), models="pooled", horizon=7, save_paths=True))
    assert draws.var(axis=-1).mean() / 20 == pytest.approx(dispersion, rel=0.15)
    assert draws.sum(axis=0).var(axis=-1).mean() / 60 == pytest.approx(dispersion, rel=0.2)


def test_a_total_that_is_steadier_than_its_parts_gets_narrower_intervals():
    rng = np.random.default_rng(0)
    counts = rng.multinomial(rng.binomial(400, 0.75, 900), [0.2, 0.3, 0.5]).T
    draws = draws_of(hts.forecast(demand_of(counts), models="pooled", horizon=7, save_paths=True))
    assert draws.sum(axis=0).var(axis=-1).mean() == pytest.approx(75, rel=0.25)
