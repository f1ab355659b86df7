import numpy as np
import pytest

from hts.staffing.duty import Duty
from hts.staffing.simulation import simulate
from tests.staffing.queues import erlang_c, workload_of


def steady(rates, crews, wait=0.0, **options):
    workload = workload_of(rates, hours=1000, paths=200, **options)
    return simulate(workload, Duty.hourly(np.full(1000, crews)), np.full(len(rates), wait), np.arange(200), 1)


@pytest.mark.parametrize(("rate", "crews", "wait"), [(0.4, 1, 0), (8, 14, 0), (8, 12, 0.25), (48, 70, 0)])
def test_the_chance_of_waiting_is_erlangs(rate, crews, wait):
    found, load = steady([rate], crews, wait), rate * 1.25
    expected = erlang_c(crews, load) * np.exp((load - crews) * wait / 1.25)
    assert found.late.sum() / found.jobs.sum() == pytest.approx(expected, abs=0.007)


def test_priorities_wait_as_cobham_found():
    """Wₖ = C s / (c (1 − ρₖ₋₁) (1 − ρₖ))."""
    rates = np.array([1.0, 3.0, 2.0])
    found, up_to = steady(rates, 10), np.r_[0, rates.cumsum()] * 1.25 / 10
    expected = erlang_c(10, 7.5) * 1.25 / (10 * (1 - up_to[:-1]) * (1 - up_to[1:]))
    np.testing.assert_allclose(found.waited.sum(axis=1) / found.jobs.sum(axis=1), expected, rtol=0.04)


def test_one_crew_waits_as_pollaczek_and_khinchine_found():
    found = steady([0.4], 1, spread=0.5)
    assert found.waited.sum() / found.jobs.sum() == pytest.approx(0.4 * 1.25**2 * (1 + 0.25) / (2 * 0.5), rel=0.04)


def test_work_that_finds_no_crew_is_put_off_until_one_comes():
    workload = workload_of([np.eye(24)[2] * 10], duration=1.0, spread=0, hours=8, paths=50)
    found = simulate(workload, Duty.hourly(np.repeat([0, 40], [5, 3])), np.zeros(1), np.arange(50), 0)
    assert found.late_share[0, 2] == 1
    assert found.mean_wait[0, 2] == pytest.approx(2.5, abs=0.05)
    np.testing.assert_allclose(found.put_off / found.jobs[0, 2] * 50, [0, 0, -0.5, -0.5, 0, 1, 0, 0], atol=0.04)
