import numpy as np
import pytest
from hierarchicalforecast.methods import MinTrace

from hts.reconciliation import projection
from hts.reconciliation.base import Evidence
from hts.reconciliation.methods import Mint
from tests.panels import crossed, hierarchy_of


@pytest.fixture(params=["dense", "low rank"], autouse=True)
def each_map(request, monkeypatch):
    kind = projection._DenseMap if request.param == "dense" else projection._LowRankMap
    monkeypatch.setattr(projection, "_cheapest_map", kind)


def problem(periods, hierarchy=None):
    rng, hierarchy = np.random.default_rng(0), hierarchy or crossed(4, 5)
    shared = hierarchy.aggregate(rng.normal(size=(hierarchy.bottom.size, periods)) + rng.normal(size=periods))
    residuals = shared + rng.normal(size=shared.shape) * rng.uniform(0.2, 2, (hierarchy.size, 1))
    base = hierarchy.aggregate(rng.uniform(5, 9, (hierarchy.bottom.size, 6)))
    return hierarchy, residuals, base + rng.normal(size=base.shape)


def mint(hierarchy, residuals, base):
    return Mint().fit(Evidence(hierarchy.summing, hierarchy.level_rows, residuals))(base)


def textbook(hierarchy, residuals, base):
    summing, periods = hierarchy.summing.toarray().astype(float), residuals.shape[1]
    sample = residuals @ residuals.T / periods
    x = residuals / np.sqrt(np.diag(sample))[:, None]
    r = x @ x.T / periods
    v = (x**2 @ (x**2).T - periods * r**2) / (periods * (periods - 1))
    off = ~np.eye(len(r), dtype=bool)
    intensity = np.clip(v[off].sum() / (r[off] ** 2).sum(), 0, 1)
    precision = np.linalg.inv(intensity * np.diag(np.diag(sample)) + (1 - intensity) * sample)
    return np.linalg.solve(summing.T @ precision @ summing, summing.T @ precision @ base)


@pytest.mark.parametrize("periods", [12, 300], ids=["more series than periods", "long"])
def test_mint_is_the_textbook_formula(periods):
    hierarchy, residuals, base = problem(periods)
    expected = textbook(hierarchy, residuals, base)
    np.testing.assert_allclose(mint(hierarchy, residuals, base), expected, rtol=1e-9)
    single = mint(hierarchy, residuals.astype(np.float32), base.astype(np.float32))
    np.testing.assert_allclose(single, expected, rtol=1e-4)


def test_mint_matches_hierarchicalforecast_on_centred_residuals():
    hierarchy, residuals, base = problem(300)
    # The peer centres residuals itself, and refuses ones that already sum to zero.
    peer = MinTrace("mint_shrink").fit_predict(
        S=hierarchy.summing.toarray().astype(float),
        y_hat=base,
        y_insample=residuals,
        y_hat_insample=0 * residuals,
    )
    ours = mint(hierarchy, residuals - residuals.mean(axis=1, keepdims=True), base)
    np.testing.assert_allclose(hierarchy.aggregate(ours), peer["mean"], rtol=1e-6)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_rescaling_rescales_the_answer_with_gaps_and_a_constant_series(unit):
    hierarchy, residuals, base = problem(80)
    residuals[-1] = 0
    residuals[np.random.default_rng(1).random(residuals.shape) < 0.1] = np.nan
    plain = mint(hierarchy, residuals, base)
    np.testing.assert_allclose(plain[-1], base[-1], rtol=1e-5)
    np.testing.assert_allclose(mint(hierarchy, residuals * unit, base * unit), plain * unit, rtol=1e-7)


def test_an_only_child_and_its_parent_agree():
    hierarchy, residuals, base = problem(60, hierarchy_of("a/b", ("N", "n"), ("S", "s1"), ("S", "s2")))
    residuals[1], base[1] = residuals[3], base[3]
    np.testing.assert_allclose(mint(hierarchy, residuals, base), textbook(hierarchy, residuals, base))


@pytest.mark.parametrize("astray", [0, 3])
def test_residuals_that_nearly_all_add_up_give_the_same_answer_as_the_formula(astray):
    hierarchy, incoherent, base = problem(60)
    residuals = hierarchy.aggregate(incoherent[hierarchy.bottom.rows])
    residuals[:astray] = incoherent[:astray]
    np.testing.assert_allclose(mint(hierarchy, residuals, base), textbook(hierarchy, residuals, base))
