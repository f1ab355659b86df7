"""Pools that get a crew around the clock for next to no work, as a label such as `Unknown` does."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hts.jobs.crews.budget import weeks_in
from hts.jobs.crews.inputs import Staffing
from hts.jobs.crews.pool_plan import PoolPlan
from hts.questions import quoted

_IDLE = 0.03
"""The share of their time that its crews are busy: for one crew, about four jobs of 75 minutes a week."""
_MOST_NAMED = 3


def idle_pool_warnings(staffing: Staffing, plans: Sequence[PoolPlan], hours: pd.DatetimeIndex) -> list[str]:
    """A roster that the planner gave is their own choice."""
    idle = [pool for pool, plan in enumerate(plans) if _is_idle(plan)]
    if staffing.roster is not None or not idle:
        return []
    level, hierarchy = staffing.level, staffing.hierarchy
    series, weeks = level.rows.start + np.array(idle), weeks_in(hours)
    jobs = sum(plans[pool].load.jobs.sum() for pool in idle) / weeks
    crew_hours = sum(plans[pool].crew_hours.sum() for pool in idle) / weeks
    when = "around the clock" if all(plans[pool].on_duty.mean.all() for pool in idle) else "in most hours"
    warning = (
        f"Warning: the plan keeps a crew {when} for {hierarchy.describe_some(series, _MOST_NAMED)}, "
        f"with next to no demand: {crew_hours:,.0f} crew hours a week for about {jobs:,.1f} jobs."
    )
    if len(plans) == 1:
        return [warning]
    mends = ["Choose a higher --pool so that neighbours share those jobs"]
    if len(level.columns) == 1 and len(idle) <= min(_MOST_NAMED, len(plans) - 1):
        conditions = (f"{key}={label}" for key in level.columns for label in hierarchy.keys[key].iloc[series])
        mends.append(f"pass {' '.join(f'--exclude {quoted(each)}' for each in conditions)} to leave them out")
    return [f"{warning} {', or '.join(mends)}."]


def _is_idle(plan: PoolPlan) -> bool:
    on_duty = plan.on_duty.mean
    return bool((on_duty > 0).mean() > 0.5 and plan.load.mean.sum() < _IDLE * on_duty.sum())
