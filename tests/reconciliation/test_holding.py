import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import hts
from hts.reconciliation.holding import held_means
from tests.panels import draws_of, service


def test_overrides_hold_their_means_and_the_rest_adjusts():
    demand, options = service(), {"models": "glm", "horizon": 4, "paths": 2000, "save_paths": True}
    rules = pd.DataFrame(
        [
            ("s0", None, "2020-07-24", "2020-07-25", None, 30),
            ("s1", "k3", "2020-07-26", "2020-07-26", 0, None),
            (None, None, "2020-07-26", "2020-07-26", 90, None),
        ],
        columns=["site", "kind", "date", "end", "value", "percent"],
    )
    before, after = (draws_of(hts.forecast(demand, overrides=each, **options)) for each in (None, rules))
    assert after.min() >= 0
    assert (after == after.round()).all()
    old, new = before[:4, :2].sum(axis=0), after[:4, :2].sum(axis=0)
    np.testing.assert_allclose(
        [new.mean(axis=1), new.std(axis=1)], [1.3 * old.mean(axis=1), old.std(axis=1)], rtol=0.01
    )
    np.testing.assert_array_equal(after[4:, :2], before[4:, :2])
    assert (after[-1, 2] == 0).all()
    assert after[:, 2].sum(axis=0).mean() == pytest.approx(90, abs=0.05)
    np.testing.assert_array_equal(after[:, 3], before[:, 3])


def test_a_held_total_scales_its_free_parts_alike():
    held = sparse.csr_array(np.array([[1.0, 1, 1, 0], [1, 0, 0, 0]]))
    means, conflicts = held_means(np.array([5.0, 10, 30, 7]), held, np.array([62.0, 2]), signed=False)
    np.testing.assert_allclose(means, [2, 15, 45, 7], rtol=1e-5)
    assert not conflicts.any()
