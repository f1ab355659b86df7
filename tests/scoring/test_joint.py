import numpy as np
import pytest
import scoringrules

from hts.scoring.joint import choose_pairs, energy_score, squared_distances, variogram_score

RNG = np.random.default_rng(0)
ACTUAL, PATHS = RNG.normal(size=41), RNG.normal(size=(41, 400)) + RNG.normal(size=400)


def test_the_energy_score_matches_scoringrules():
    expected = scoringrules.es_ensemble(ACTUAL, PATHS.T, backend="numpy")
    assert energy_score(squared_distances(ACTUAL, PATHS, shifts=400)) == pytest.approx(expected)
    assert energy_score(squared_distances(ACTUAL, PATHS)) == pytest.approx(expected, rel=0.02)


def test_the_variogram_score_is_scoringrules_sum_as_a_mean():
    expected = scoringrules.vs_ensemble(ACTUAL, PATHS.T, p=0.5, backend="numpy") / (41 * 40)
    assert variogram_score(ACTUAL, PATHS, choose_pairs(41, most=820)) == pytest.approx(expected)
    assert variogram_score(ACTUAL, PATHS, choose_pairs(41)) == pytest.approx(expected, rel=0.2)
