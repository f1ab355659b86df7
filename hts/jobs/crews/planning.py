"""Plan each pool for its target: the crews that it needs, its shifts, and what they will deliver."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from hts.execution.executor import Executor, gather
from hts.execution.progress import Progress
from hts.jobs.crews.budget import share_budget
from hts.jobs.crews.peaks import peaks_of_cover, peaks_of_plan
from hts.jobs.crews.pool_plan import PoolPlan, Setting
from hts.jobs.crews.rota import Rota
from hts.jobs.crews.workloads import Workloads
from hts.staffing.choices import to_roster
from hts.staffing.duty import Duty
from hts.staffing.overall import cheapest_overall, frontier, needed_near


def plan_pools(
    executor: Executor,
    workloads: Workloads,
    hours: pd.DatetimeIndex,
    seed: int,
    progress: Progress,
    usual: Sequence[PoolPlan] = (),
) -> list[PoolPlan]:
    """For a scenario, `usual` holds the plans that were made without it."""
    if workloads.staffing.options.crew_hours is not None:
        return share_budget(executor, workloads, hours, seed, progress, usual)
    shared, pools = executor.share(workloads), range(workloads.staffing.level.size)
    tasks = [
        executor.submit(_plan_pool, shared, hours, seed, pool, usual[pool].on_duty if usual else None) for pool in pools
    ]
    return gather(executor, tasks, "Crews", progress)


def _plan_pool(workloads: Workloads, hours: pd.DatetimeIndex, seed: int, index: int, usual: Duty | None) -> PoolPlan:
    setting, roster = Setting.of(workloads, hours, seed, index), workloads.staffing.roster
    given = None if roster is None else Rota.given(roster.rows[roster.rows["pool"] == index], hours)
    plan = (_overall if setting.staffing.options.target == "overall" else _each_hour)(setting, given)
    return replace(plan, usual_on_time=setting.on_time_with(usual, plan.on_duty, plan.service))


def _each_hour(setting: Setting, rota: Rota | None) -> PoolPlan:
    pool, menu, peaks = setting.pool, setting.menu, None
    needed, service = pool.need()
    trade_off, on_duty = pool.trade_off(needed, service), Duty.hourly(needed)
    if menu is not None:
        menu.require_cover(need := to_roster(needed, setting.available), setting.name)
        rota = menu.cheapest(need)
        peaks = peaks_of_cover(setting, need, rota)
    if rota is not None:
        on_duty = setting.on_duty(rota)
        service = pool.judge(on_duty, (needed, service))
    return PoolPlan(pool.load, needed, rota, on_duty, service, trade_off, peaks)


def _overall(setting: Setting, rota: Rota | None) -> PoolPlan:
    """No hour has a need of its own, so shifts that meet the target are short in none."""
    pool, peaks = setting.pool, None
    planner, chosen, service, gap = cheapest_overall(setting.planner())
    needed, on_duty, trade_off = chosen, planner.choices.on_duty(chosen), frontier(planner, service)
    if setting.menu is not None:
        rota, peaks = setting.menu.rota(chosen, gap), peaks_of_plan(setting, planner, chosen)
    elif rota is not None:
        on_duty = setting.on_duty(rota)
        service = planner.judge(on_duty)
    if rota is not None:
        needed = needed_near(planner, on_duty, service)
    return PoolPlan(pool.load, needed, rota, on_duty, service, trade_off, peaks)
