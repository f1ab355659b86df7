import numpy as np
import pytest

from hts.models.univariate.candidates import candidates


def test_each_of_the_21_candidates_follows_a_plain_series():
    y = 100 + np.random.default_rng(0).normal(size=60)
    assert len({candidate.name for candidate in candidates(4)}) == 21
    for candidate in candidates(4):
        mean, errors, memory = candidate.forecast(y, 3)
        assert mean == pytest.approx([100] * 3, abs=3), candidate.name
        assert 0.7 < np.nanstd(errors) < 1.6, candidate.name
        assert memory[0] == 1
