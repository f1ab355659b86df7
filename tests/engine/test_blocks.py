import pickle
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest

import hts
from hts.engine import origin
from tests.panels import crossed, demand_of, hierarchy_of, service
from tests.workers import Workers

OPTIONS = {"horizon": 16, "paths": 201, "totals": ["week", "month"], "service_level": 0.9, "save_paths": True}


@pytest.fixture
def on_small_workers(monkeypatch):
    """Forecasts as on so many workers that are each too small for the whole. Also gives the blocks that they got."""

    def forecast(count, demand, **options):
        sent, divide = [], origin.blocks_of
        with monkeypatch.context() as patch:
            patch.setattr("hts.jobs.forecast.job.open_executor", lambda request: nullcontext(Workers(count)))
            patch.setattr("hts.engine.footprint._COMFORTABLE", 0)
            patch.setattr(origin, "blocks_of", lambda *given: sent.extend(divide(*given)) or sent)
            return hts.forecast(demand, **options), sent

    return forecast


def awkward():
    """Kinds share out steady sites, and one series is silent, one constant and one has strayed."""
    rng, hierarchy = np.random.default_rng(1), crossed(sites=5, kinds=3)
    shares = rng.dirichlet(np.full(3, 3), 5)
    values = rng.multinomial(rng.binomial(200, 0.9, (300, 5)), shares).reshape(300, 15).T.astype(float)
    values[4], values[9] = 0, 7
    values[13, -20:] *= 3
    return demand_of(values, hierarchy)


def nested():
    hierarchy = hierarchy_of("region/site", *((f"r{site % 3}", f"s{site}") for site in range(8)))
    return demand_of(np.random.default_rng(2).binomial(40, 0.8, (8, 200)), hierarchy)


@pytest.mark.parametrize(("demand", "workers"), [(service, 2), (service, 20), (awkward, 4), (nested, 3)])
def test_blocks_give_the_very_same_paths_and_tables(on_small_workers, demand, workers):
    divided, blocks = on_small_workers(workers, demand(), as_recorded=True, **OPTIONS)
    whole = hts.forecast(demand(), as_recorded=True, **OPTIONS)
    assert len(blocks) == min(workers, len(demand().values))
    assert divided.notes == whole.notes
    assert list(divided.tables) == list(whole.tables)
    for name, table in whole.tables.items():
        pd.testing.assert_frame_equal(divided.tables[name], table, check_exact=True, obj=name)
    if demand is awkward:
        assert {each.parent is None for each in blocks[0].simulator.underdispersion} == {True, False}


def test_measurements_with_site_covariates_agree_to_rounding(on_small_workers):
    rng, dates = np.random.default_rng(3), pd.date_range("2020-01-06", periods=216)
    staff = rng.uniform(5, 10, (6, 216))
    demand = demand_of(3 * staff[:, :200] + rng.normal(size=(6, 200)))
    sites = np.repeat([f"s{row:02}" for row in range(6)], 216)
    covariates = pd.DataFrame({"date": np.tile(dates, 6), "site": sites, "staff": staff.ravel()})
    divided, blocks = on_small_workers(3, demand, covariates=covariates, **OPTIONS)
    assert [len(each.simulator.local[0].terms.future) for each in blocks] == [2, 2, 2]
    pd.testing.assert_frame_equal(
        divided.summary(), hts.forecast(demand, covariates=covariates, **OPTIONS).summary(), rtol=1e-9
    )


def test_a_block_is_sent_little_more_than_its_share(on_small_workers):
    demand = demand_of(np.random.default_rng(4).poisson(0.5, (1200, 60)), crossed(sites=300, kinds=4))
    sizes = [
        max(len(pickle.dumps(each)) for each in on_small_workers(count, demand, horizon=14, paths=20)[1])
        for count in (1, 8)
    ]
    assert sizes[1] < sizes[0] / 5


def test_a_mixture_is_not_divided(on_small_workers):
    assert not on_small_workers(2, service(), models="pooled,naive", horizon=7, paths=20)[1]
