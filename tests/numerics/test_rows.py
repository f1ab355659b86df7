import numpy as np
import pytest

from hts.numerics.rows import sum_upward, tally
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


def test_a_tally_equals_a_sort_and_leaves_what_it_cannot_count():
    paths = np.random.default_rng(0).poisson([[0], [0.1], [4], [200], [2], [2], [2]], (7, 100)).astype(np.float32)
    paths[4:, -1] = 0.5, -1, 99
    ranks, out = np.array([0, 4, 49, 94, 99]), np.empty((7, 6))
    assert tally(paths, ranks, out).tolist() == [False] * 3 + [True] * 4
    assert (out[:3] == np.column_stack([paths.mean(axis=1, dtype=float), np.sort(paths)[:, ranks]])[:3]).all()
