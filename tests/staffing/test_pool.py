import numpy as np
import pytest

from hts.staffing.duty import Duty
from hts.staffing.pool import Pool
from hts.staffing.simulation import simulate
from tests.staffing.queues import DAILY, erlang_c, erlang_crews, target_of, workload_of


@pytest.mark.parametrize(("rate", "wait", "share"), [(0.6, 0, 0.9), (4, 0, 0.9), (12, 0, 0.8), (8, 0.25, 0.95)])
def test_steady_demand_needs_erlangs_crews(rate, wait, share):
    crews, service = Pool(workload_of([rate], paths=2000), target_of(wait, share), 0).need()
    expected = erlang_crews(rate, 1.25, wait, share)
    assert set(crews) == {expected}
    late = erlang_c(expected, rate * 1.25) * np.exp((rate * 1.25 - expected) * wait / 1.25)
    assert service.on_time.mean() == pytest.approx(1 - late, abs=0.005)
    assert service.utilisation.mean() == pytest.approx(rate * 1.25 / expected, rel=0.01)


@pytest.mark.parametrize(("wait", "share"), [([0], [0.9]), ([0.05, 0.5], [0.95, 0.8]), ([2], [0.9])])
def test_a_plan_keeps_its_promise_on_fresh_paths(wait, share):
    rates, target = [20 * DAILY / len(wait)] * len(wait), target_of(wait, share)
    planned, fresh = (workload_of(rates, spread=0.5, rate_sd=0.08, seed=seed) for seed in (0, 1))
    crews, service = Pool(planned, target, 0).need()
    found = simulate(fresh, Duty.hourly(crews), target.wait, np.arange(1000), 7)
    assert (service.on_time >= target.share[:, None] - 1e-6).all()
    assert (1 - found.late_share > target.share[:, None] - 0.03).all()
    np.testing.assert_allclose(service.on_time.mean(axis=1), 1 - found.late_share.mean(axis=1), atol=0.012)
    fewer = simulate(fresh, Duty.hourly(crews - 1), target.wait, np.arange(1000), 7)
    assert (1 - fewer.late_share.mean(axis=1) < target.share).any() or wait == [2]


def test_a_gap_in_a_roster_spoils_the_hours_after_it_too():
    pool = Pool(workload_of([8.0]), target_of(), 0)
    crews = np.full(96, 16)
    crews[40:44] = 4
    service = pool.judge(Duty.hourly(crews))
    assert service.on_time[0, :40].mean() == pytest.approx(1 - erlang_c(16, 10), abs=0.01)
    assert service.on_time[0, 44] < 0.25
    assert service.utilisation[43] == pytest.approx(1, abs=0.02)


def test_closed_hours_need_no_crews_and_rare_jobs_need_one():
    office = (np.arange(24) >= 8) & (np.arange(24) < 18)
    crews, service = Pool(workload_of([5.0 * office]), target_of(), 0).need()
    assert ((crews > 0) == np.tile(office, 4)).all()
    assert service.on_time.min() >= 0.9
    assert set(Pool(workload_of([0.003]), target_of(), 0).need()[0]) == {1}
    assert not Pool(workload_of([0.0]), target_of(), 0).need()[0].any()


def test_the_trade_off_foretells_the_cost_of_another_target():
    workload = workload_of([20 * DAILY], spread=0.5, rate_sd=0.05)
    pool = Pool(workload, target_of(), 0)
    hours, on_time = pool.trade_off(*pool.need())
    crews, service = Pool(workload, target_of(share=0.97), 0).need()
    assert np.interp((service.on_time * pool.load.jobs).sum(), on_time, hours) == pytest.approx(crews.sum(), rel=0.01)
