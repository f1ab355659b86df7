import numpy as np
import pytest
from scipy import stats

import hts
from hts.scoring.comparison import mean_ranks, paired_test
from tests.panels import score_of, service


def test_rank_intervals_use_nemenyis_critical_difference():
    ranks, half_width = mean_ranks(np.tile([[1.0], [2], [2], [5]], 14))
    assert ranks.tolist() == [1, 2.5, 2.5, 4]
    # Demšar (2006) has 1.25 for four methods on fourteen data sets.
    assert 2 * half_width == pytest.approx(1.25, abs=0.005)


@pytest.mark.parametrize("methods", [1, 2, 7, 60])
def test_ranks_and_their_intervals_are_scipys(methods):
    scores = np.random.default_rng(0).poisson(3, (methods, 12))
    ranks, half_width = mean_ranks(scores, 0.9)
    np.testing.assert_array_equal(ranks, stats.rankdata(scores, axis=0).mean(axis=1))
    critical = stats.studentized_range.ppf(0.9, methods, np.inf)
    np.testing.assert_allclose(half_width, critical / 24 * np.sqrt(methods * (methods + 1)), rtol=1e-8)


def test_the_paired_test_keeps_its_size_when_folds_overlap():
    noise = np.random.default_rng(1).normal(size=(1500, 32))
    overlapping = noise[:, 2:] + noise[:, 1:-1] + noise[:, :-2]

    def rejected(shift, overlap):
        return np.mean([paired_test(each + shift, overlap)[1] < 0.05 for each in overlapping])

    assert rejected(0, 2) < 0.09 < 0.2 < rejected(0, 0)
    assert rejected(2, 2) > 0.85
    assert np.isnan(paired_test(overlapping[0, :4], 2)).all()


def test_a_backtest_gives_skill_ranks_and_joint_scores():
    result = hts.backtest(service(400), models="naive,glm", horizon=14, folds=8, paths=200, baseline="naive/mint")
    skill = result.tables["skill"].set_index(["model", "method", "level", "metric"]).loc["glm", "mint", "total", "crps"]
    assert skill["skill"] == pytest.approx(
        1 - score_of(result, "crps", model="glm") / score_of(result, "crps", model="naive")
    )
    assert skill["p_value"] < 0.05
    assert result.tables["ranks"].query("level == 'overall' and metric == 'crps'")["mean_rank"].sum() == pytest.approx(
        21
    )
    # For one series the energy score is the CRPS.
    assert score_of(result, "energy") == pytest.approx(score_of(result, "crps"), rel=0.02)
    assert score_of(result, "variogram", "overall", "glm") < score_of(result, "variogram", "overall", "naive")
