"""Share so many crew hours a week among all pools and hours, for the most jobs on time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hts.data.frequency import on_the_clock
from hts.errors import InputError
from hts.execution.executor import Executor, gather
from hts.execution.progress import Progress, no_progress
from hts.jobs.crews.peaks import peaks_of_plan
from hts.jobs.crews.pool_plan import PoolPlan, Setting
from hts.jobs.crews.workloads import Workloads
from hts.options.staffing import NEXT_HOURS, StaffingOptions, unit_words
from hts.staffing.duty import Duty
from hts.staffing.overall import TRIALS, Planner, frontier
from hts.staffing.pricing import best_if_small, best_within, fewest_hours, spent
from hts.staffing.programme import Programme


def share_budget(
    executor: Executor,
    workloads: Workloads,
    hours: pd.DatetimeIndex,
    seed: int,
    progress: Progress,
    usual: Sequence[PoolPlan],
) -> list[PoolPlan]:
    """A scenario whose load is beyond the budget gets the least that would carry it."""
    options, shared = workloads.staffing.options, executor.share(workloads)
    assert options.crew_hours is not None
    tasks = [executor.submit(_start, shared, hours, seed, pool) for pool in range(workloads.staffing.level.size)]
    settings, planners, programmes = map(list, zip(*gather(executor, tasks, "Loads", progress), strict=True))
    uses = np.hstack([_uses(*each, weeks_in(hours)) for each in zip(settings, planners, strict=True)])
    edges = np.cumsum([len(each.cost) for each in programmes])[:-1]
    fewest = np.concatenate([fewest_hours(each) for each in programmes])
    if (least := (uses @ fewest).max()) > options.crew_hours and not usual:
        raise _too_small(options, least, settings[0].menu is not None)

    limits, found = np.full(len(uses), max(options.crew_hours, least) * (1 + 1e-12)), None
    for trial in range(len(TRIALS)):
        found = best_within(Programme.joined(programmes), uses, limits, fewest, found)
        by_pool = zip(planners, np.split(found.crews, edges), strict=True)
        tasks = [executor.submit(_correct, planner, crews, trial) for planner, crews in by_pool]
        corrected = gather(executor, tasks, "Crews", no_progress)
        planners = [replace(planner, bias=bias) for planner, (bias, _) in zip(planners, corrected, strict=True)]
        programmes = [programme for _, programme in corrected]
    joined = Programme.joined(programmes)
    chosen = best_if_small(joined, uses, limits, best_within(joined, uses, limits, fewest, found)).crews
    more = spent(joined, uses, (uses @ chosen + NEXT_HOURS) * (1 + 1e-12), chosen)

    before = [usual[pool].on_duty if usual else None for pool in range(len(settings))]
    by_pool_plans = zip(settings, planners, np.split(chosen, edges), before, strict=True)
    plans = gather(executor, [executor.submit(_finish, *each) for each in by_pool_plans], "Crews", progress)
    further = zip(settings, programmes, np.split(chosen, edges), np.split(more, edges), strict=True)
    return [replace(plan, next_hours=_bought(*each, hours)) for plan, each in zip(plans, further, strict=True)]


def weeks_in(hours: pd.DatetimeIndex) -> float:
    """The hour that the clocks repeat adds nothing to a budget."""
    return on_the_clock(hours).nunique() / 168


def _start(workloads: Workloads, hours: pd.DatetimeIndex, seed: int, pool: int) -> tuple[Setting, Planner, Programme]:
    setting = Setting.of(workloads, hours, seed, pool)
    planner = setting.planner()
    return setting, planner, planner.programme()


def _uses(setting: Setting, planner: Planner, weeks: float) -> np.ndarray:
    """(limits, choices): one crew's hours in an average week of the plan, and in its weekly pattern if it has one."""
    average = planner.choices.widths @ planner.choices.covers / weeks
    weekly = setting.staffing.options.repeat_weekly
    return np.array([average, setting.menu.pattern_hours] if setting.menu and weekly else [average])


def _correct(planner: Planner, crews: np.ndarray, trial: int) -> tuple[np.ndarray | None, Programme]:
    planner = planner.corrected(crews, trial)
    return planner.bias, planner.programme()


def _finish(setting: Setting, planner: Planner, chosen: np.ndarray, usual: Duty | None) -> PoolPlan:
    on_duty, rota = planner.choices.on_duty(chosen), setting.menu.rota(chosen) if setting.menu else None
    service, peaks = planner.judge(on_duty), peaks_of_plan(setting, planner, chosen)
    as_usual = setting.on_time_with(usual, on_duty, service)
    return PoolPlan(
        setting.pool.load, on_duty.whole, rota, on_duty, service, frontier(planner, service), peaks, as_usual
    )


def _bought(
    setting: Setting, programme: Programme, chosen: np.ndarray, more: np.ndarray, hours: pd.DatetimeIndex
) -> pd.DataFrame:
    """By shift, or else by hour of the day. Each choice's part of the gain is by that of its first and last crews."""
    added, weeks = more - chosen, weeks_in(hours)
    gains = added * (programme.changes(more, -1) - programme.changes(chosen, 1)).sum(axis=0)
    gains *= (programme.late_jobs(chosen) - programme.late_jobs(more)).sum() / (gains.sum() or 1)
    table = pd.DataFrame({"crew_hours": added * (programme.span @ programme.covers), "jobs_on_time": gains}) / weeks
    when = setting.menu.names if setting.menu else hours.strftime("%H:00")
    return table.assign(when=when)[added > 0].groupby("when", as_index=False).sum()


def _too_small(options: StaffingOptions, least: float, on_shifts: bool) -> InputError:
    one, many = unit_words(options.unit)
    kept = f"the --floor of {options.floor:g}" if options.floor else f"more {many} than the load"
    kept += " in every hour" + " with these shifts" * on_shifts
    return InputError(
        f"--crew-hours {options.crew_hours:g} is too few. To keep {kept} takes at least "
        f"{int(np.ceil(least - 1e-9))} {one} hours a week, over all pools. Give that many or more."
    )
