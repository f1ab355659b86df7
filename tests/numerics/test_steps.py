from itertools import product

import numpy as np
import pytest

from hts.numerics.steps import LEVELS, step_levels


@pytest.mark.parametrize("step_cost", [0.5, 5, 500])
def test_no_other_path_over_the_grid_costs_less(step_cost):
    y, expected = np.array([[12.0, 18, 60]]), np.array([[10.0, 20, 15]])

    def cost(levels):
        steps = np.count_nonzero(np.diff(levels), axis=1)
        return (expected * np.exp(levels) - y * levels).sum(axis=1) / 2 + step_cost * steps

    found = step_levels(y, expected, np.full(1, 2.0), step_cost)
    assert cost(found)[0] == pytest.approx(cost(np.array(list(product(LEVELS, repeat=3)))).min(), abs=1e-4)
