"""What a planner must be told of a crew plan."""

import numpy as np
import pandas as pd

from hts.jobs.crews.budget import weeks_in
from hts.jobs.crews.idle import idle_pool_warnings
from hts.jobs.crews.inputs import Staffing
from hts.jobs.crews.pool_plan import PoolPlan

_SACRIFICED = 0.5
"""An hour with a smaller share on time gets a warning, unless a floor allowed it."""
_DATES_NAMED = 4


def plan_notes(
    staffing: Staffing, plans: list[PoolPlan], what_ifs: dict[str, list[PoolPlan]], hours: pd.DatetimeIndex
) -> list[str]:
    notes = [*_bare_hours(staffing, plans, hours), *_worst_hour(staffing, plans, hours), *_peaks(staffing, plans)]
    notes += idle_pool_warnings(staffing, plans, hours)
    for name, own in what_ifs.items():
        used, budget = sum(plan.crew_hours.sum() for plan in own) / weeks_in(hours), staffing.options.crew_hours
        if budget is not None and used > budget * (1 + 1e-9):
            notes.append(
                f"Warning: the scenario '{name}' cannot be served with --crew-hours {budget:g}. Its plan is the least "
                f"that would do, and takes {np.ceil(used):,.0f} hours a week."
            )
    return notes


def _bare_hours(staffing: Staffing, plans: list[PoolPlan], hours: pd.DatetimeIndex) -> list[str]:
    return [
        f"Warning: the roster leaves {staffing.describe(pool)} with nobody on duty in {bare.sum():,} hours "
        f"that expect jobs, the first at {hours[np.argmax(bare)]:%H:%M on %Y-%m-%d}."
        for pool, plan in enumerate(plans)
        if staffing.roster is not None and (bare := (plan.on_duty.crews.min(axis=1) == 0) & (plan.needed > 0)).any()
    ]


def _worst_hour(staffing: Staffing, plans: list[PoolPlan], hours: pd.DatetimeIndex) -> list[str]:
    options = staffing.options
    if options.roster is not None or (options.target == "each-hour" and options.crew_hours is None):
        return []
    on_time = np.array([plan.over_jobs(plan.service.on_time) for plan in plans])
    pool, hour = np.unravel_index(on_time.argmin(), on_time.shape)
    said = (
        f"worst hour is {hours[hour]:%H:%M on %A %Y-%m-%d} in {staffing.describe(int(pool))}, when "
        f"{on_time[pool, hour]:.0%} of jobs are on time."
    )
    if options.floor is None and (poor := int((on_time < _SACRIFICED).sum())):
        return [f"Warning: in {poor:,} of the pools' hours most jobs are late. The {said} --floor sets a least share."]
    return [f"The plan's {said}"]


def _peaks(staffing: Staffing, plans: list[PoolPlan]) -> list[str]:
    found = {pool: plan.peaks for pool, plan in enumerate(plans) if plan.peaks}
    if not found:
        return []
    pool = max(found, key=lambda each: found[each].saving * plans[each].crew_hours.sum())
    days = found[pool].days[:_DATES_NAMED]
    mend = "Mark them in --calendar, or leave out --repeat-weekly."
    if not staffing.options.holidays_apart:
        known = days.isin(staffing.holidays).any()
        mend = "Add --holidays-apart" + ("." if known else ", and name such dates with --holidays or --calendar.")
    others = f" Other pools would save too ({len(found) - 1:,})." * (len(found) > 1)
    return [
        f"Warning: a few dates drive the weekly pattern's cost, since every week is staffed for them: "
        f"{', '.join(days.strftime('%a %Y-%m-%d'))}. With extra shifts on those alone, {staffing.describe(pool)} would "
        f"cost {found[pool].saving:.1%} less.{others} {mend}"
    ]
