from itertools import product

import numpy as np
import pytest

from hts.staffing.choices import Choices
from hts.staffing.covering import incidence
from hts.staffing.overall import Planner
from hts.staffing.pool import Pool
from hts.staffing.pricing import best_if_small, best_within, cheapest, cheapest_if_small, fewest_hours
from hts.staffing.programme import Programme, made_convex
from tests.staffing.queues import DAILY, target_of, workload_of

MOST = 9


def planner_of(seed, priorities=1, hours=8, shifts=((0, 4), (2, 6), (4, 8), (0, 8)), available=1.0):
    rng = np.random.default_rng(seed)
    rates = [rng.uniform(0.3, 1.4 / priorities, 24) for _ in range(priorities)]
    target = target_of(np.arange(priorities) / 4, rng.uniform(0.8, 0.93, priorities))
    pool = Pool(workload_of(rates, hours=hours, paths=100, seed=seed), target, 0)
    choices = Choices.hourly(hours)
    if shifts:
        begin, end = np.array(shifts).T
        cost = (end - begin) * rng.uniform(1, 1.3, len(begin))
        choices = Choices(incidence(np.arange(hours), begin, end), np.zeros(1), cost, available)
    return Planner(pool, choices, pool.least(None))


def every_plan(planner):
    """Each plan that exceeds the load, and its late jobs hour by hour, with no programme in between."""
    choices = planner.choices
    plans = np.array(list(product(range(MOST), repeat=len(choices.cost))))
    on_duty = choices.covers @ plans.T * choices.available
    enough = (on_duty >= planner.least[:, None] - 1e-9).all(axis=0)
    return plans[enough], planner.pool.late_jobs(on_duty[:, enough], None).sum(axis=1)


SMALL = [{}, {"priorities": 2}, {"available": 0.85}, {"hours": 4, "shifts": ()}]


@pytest.mark.parametrize(("seed", "case"), list(product(range(4), SMALL)))
def test_an_overall_target_is_met_as_cheaply_as_by_exhaustive_search(seed, case):
    planner = planner_of(seed, **case)
    programme, allowed, (plans, late) = planner.programme(), planner.allowed, every_plan(planner)
    found = cheapest_if_small(programme, allowed, cheapest(programme, allowed))
    good = plans[(late <= allowed[:, None]).all(axis=0)]
    assert found.crews.tolist() in good.tolist()
    assert programme.cost @ found.crews == pytest.approx((good @ programme.cost).min())
    assert found.gap(programme, allowed) < 1e-5


@pytest.mark.parametrize(("seed", "case"), list(product(range(4), SMALL)))
def test_a_budget_over_two_pools_puts_as_many_on_time_as_exhaustive_search(seed, case):
    case = {"shifts": ((0, 4), (2, 7), (4, 8))} | case | ({"hours": 3} if "hours" in case else {})
    planners = [planner_of(seed + 10 * pool, **case) for pool in range(2)]
    programme = Programme.joined([each.programme() for each in planners])
    uses, fewest = (programme.span @ programme.covers)[None], fewest_hours(programme)
    limits = 1.3 * uses @ fewest + seed
    crews = best_if_small(programme, uses, limits, best_within(programme, uses, limits, fewest)).crews

    (first, late_first), (second, late_second) = map(every_plan, planners)
    hours = np.add.outer(*(plans @ own for plans, own in zip((first, second), np.split(uses[0], 2), strict=True)))
    late = np.add.outer(late_first.sum(axis=0), late_second.sum(axis=0))
    assert limits - uses.min() < uses @ crews <= limits
    assert programme.late_jobs(crews)[0] == pytest.approx(late[hours <= limits[0]].min(), rel=1e-5)


@pytest.fixture(scope="module")
def week():
    pool = Pool(workload_of([4 * DAILY, 8 * DAILY], hours=168, paths=100), target_of([0, 0.3], [0.8, 0.95]), 0)
    begin = np.arange(-4, 168, 4)
    choices = Choices(incidence(np.arange(168), begin, begin + 8), np.zeros(1), np.full(len(begin), 8.0))
    return Planner(pool, choices, pool.least(None))


def test_prices_alone_come_within_the_gap_that_they_state(week):
    programme, allowed = week.programme(), week.allowed
    found, (best, _) = cheapest(programme, allowed), programme.cheapest_exactly(allowed)
    assert (programme.late_jobs(found.crews) <= allowed).all() and programme.spare(found.crews).min() >= 0
    assert programme.cost @ found.crews / (programme.cost @ best) - 1 <= found.gap(programme, allowed) < 0.01


@pytest.mark.parametrize("times_the_least", [1, 1.02, 1.3, 2, 20])
def test_any_budget_is_all_but_used_and_never_exceeded(week, times_the_least):
    for programme in (Programme.joined([each.programme()]) for each in (week, week.hourly())):
        uses, fewest = (programme.span @ programme.covers)[None], fewest_hours(programme)
        limits = times_the_least * uses @ fewest
        crews = best_within(programme, uses, limits, fewest).crews
        assert 0.995 * limits <= uses @ crews <= limits and programme.spare(crews).min() >= 0


def test_a_curve_that_starts_flat_takes_its_chord_and_a_convex_one_is_left_alone():
    np.testing.assert_allclose(
        made_convex(np.array([[10, 9, 4, 2, 1], [8, 4, 2, 1, 1.0]])), [[10, 7, 4, 2, 1], [8, 4, 2, 1, 1]]
    )
