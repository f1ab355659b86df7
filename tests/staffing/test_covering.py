from itertools import product

import numpy as np
import pytest

from hts.staffing.covering import cheapest_cover, incidence


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("tied", [np.arange(6), np.array([0, 1, 2, 0, 1, 2])])
def test_small_cases_match_exhaustive_search(seed, tied):
    rng, moments = np.random.default_rng(seed), np.arange(12)
    begin = np.arange(0, 12, 2) - rng.integers(0, 2, 6)
    end, need, cost = begin + rng.integers(3, 7, 6), rng.integers(0, 4, 12), rng.integers(3, 12, 6).astype(float)
    covers = (begin <= moments[:, None]) & (moments[:, None] < end)
    plans = np.array(list(product(range(4), repeat=tied.max() + 1)))[:, tied]
    best = (plans @ cost)[(plans @ covers.T >= need).all(axis=1)].min()
    found = cheapest_cover(incidence(moments, begin, end), need, cost, tied % 3, tied)
    assert found.cost == found.crews @ cost == best == pytest.approx(found.bound, rel=1e-5)
    assert (covers @ found.crews >= need).all()


def test_an_hour_that_the_clocks_repeat_is_covered_both_times():
    covers = incidence(np.array([0, 1, 1.5, 1, 1.5, 2]), np.array([0, 1.5]), np.array([1.5, 3]))
    assert covers.toarray().T.tolist() == [[1, 1, 0, 1, 0, 0], [0, 0, 1, 0, 1, 1]]
