import numpy as np
import pytest

from hts.numerics.rows import sum_upward
from tests.panels import crossed, hierarchy_of


@pytest.mark.parametrize(
    "hierarchy", [crossed(), hierarchy_of(None), hierarchy_of("a*b*c", *map(tuple, ["xyz", "xzz", "yyx"]))]
)
def test_summing_level_by_level_equals_the_summing_matrix(hierarchy):
    bottom = np.random.default_rng(0).poisson(3, (hierarchy.bottom.size, 5)).astype(np.float32)
    out = np.full((hierarchy.size, 9), -1, np.float32)
    sum_upward(bottom, hierarchy.parts.indptr, hierarchy.parts.indices, out, 2)
    assert (out[:, 2:7] == hierarchy.summing @ bottom).all()
    assert (out[:, [0, 1, 7, 8]] == -1).all()
