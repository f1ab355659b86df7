import numpy as np

from hts.reconciliation.base import Evidence
from hts.reconciliation.constraints import ConstraintSolver, local_constraints
from tests.panels import crossed


def test_the_sparse_solve_is_the_dense_one_over_several_blocks_of_columns():
    hierarchy, rng = crossed(4, 5), np.random.default_rng(0)
    upper = hierarchy.size - hierarchy.bottom.size
    aggregating = hierarchy.summing.toarray()[:upper].astype(float)
    diagonal, right = rng.uniform(0.1, 9, hierarchy.size), rng.normal(size=(upper, 300))
    matrix = np.diag(diagonal[:upper]) + aggregating @ np.diag(diagonal[upper:]) @ aggregating.T
    found = ConstraintSolver(local_constraints(Evidence(hierarchy.summing, {})), diagonal).solve(right)
    np.testing.assert_allclose(found, np.linalg.solve(matrix, right), atol=1e-10)
