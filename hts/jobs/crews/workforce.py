"""From crew hours to staff and money: by month, and by financial year with the ends of the demand's range."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hts.data.demand import long_frame
from hts.data.frequency import Frequency, on_the_clock
from hts.data.staffing import Staff
from hts.engine.windows import windows_over
from hts.jobs.crews.inputs import Staffing
from hts.jobs.crews.pool_plan import PoolPlan
from hts.jobs.crews.workloads import Hour
from hts.staffing.load import scaled_crews
from hts.structure import ALL

_ENDS = {"low": 0.05, "high": 0.95}


def workforce_tables(
    staffing: Staffing,
    staff: Staff,
    plans: list[PoolPlan],
    hours: pd.DatetimeIndex,
    kept: Sequence[Hour],
    year_start: int,
) -> dict[str, pd.DataFrame]:
    """`kept` has the paths of each of the `hours`."""
    clock = on_the_clock(hours)
    months, years = (_firsts(hours, period, year_start) for period in ("month", "year"))
    by_hour = {"crew_hours": np.array([plan.crew_hours for plan in plans], float)}
    if (costs := hourly_costs(staffing, plans)) is not None:
        by_hour["cost"] = costs
    in_post = _in_post(staff, by_hour["crew_hours"])
    monthly = long_frame(staffing.keys, clock[months].normalize(), **_sums(staff, by_hour, in_post, clock, months))

    jobs = np.stack([_path_totals(kept[first:stop], len(plans)) for first, stop in _runs(years, len(hours))], axis=1)
    keys, groups = staffing.keys, [[pool] for pool in range(len(plans))]
    if staffing.level.columns:
        whole = pd.DataFrame([dict.fromkeys(keys, ALL) | {"level": "total"}])
        keys, groups = pd.concat([whole, keys], ignore_index=True).astype("category"), [[*range(len(plans))], *groups]

    def grouped(values: np.ndarray) -> np.ndarray:
        return np.array([values[group].sum(axis=0) for group in groups])

    jobs, by_hour = grouped(jobs), {name: grouped(values) for name, values in by_hour.items()}
    columns = _sums(staff, by_hour, None if in_post is None else grouped(in_post), clock, years)
    columns["mean"] = mean = jobs.mean(axis=2)
    lengths = np.diff(years, append=len(hours))
    for end, probability in _ENDS.items():
        columns[f"mean_{end}"] = demand = np.quantile(jobs, probability, axis=2, method="inverted_cdf")
        ratios = np.divide(demand, mean, out=np.ones_like(mean), where=mean > 0).repeat(lengths, axis=1)
        scaled = [
            sum(_hours_at(plans[pool], ratio) for pool in each) for each, ratio in zip(groups, ratios, strict=True)
        ]
        factor = np.add.reduceat(np.array(scaled), years, axis=1) / np.maximum(columns["crew_hours"], 1e-9)
        columns |= {
            f"{name}_{end}": columns[name] * factor for name in ("crew_hours", "wte", "cost") if name in columns
        }
    yearly = long_frame(keys, clock[years].normalize(), **columns)
    return {"workforce.csv": monthly.round(4), "workforce_years.csv": yearly.round(4)}


def hourly_costs(staffing: Staffing, plans: list[PoolPlan]) -> np.ndarray | None:
    """(pools, hours), if the shifts have costs of their own."""
    costs = [plan.rota.costs for plan in plans if plan.rota and plan.rota.costs is not None]
    return np.array(costs) if staffing.shifts and staffing.shifts.has_cost and len(costs) == len(plans) else None


def _firsts(hours: pd.DatetimeIndex, period: str, year_start: int) -> np.ndarray:
    return np.array([each.steps.start for each in windows_over(hours, Frequency("hour"), [period], None, year_start)])


def _runs(firsts: np.ndarray, stop: int) -> list[tuple[int, int]]:
    return list(zip(firsts, [*firsts[1:], stop], strict=True))


def _sums(
    staff: Staff,
    by_hour: dict[str, np.ndarray],
    in_post: np.ndarray | None,
    clock: pd.DatetimeIndex,
    firsts: np.ndarray,
) -> dict[str, np.ndarray]:
    """Days are on the clock, so that one of 23 hours is still a whole one."""
    sums = {name: np.add.reduceat(values, firsts, axis=1) for name, values in by_hour.items()}
    days = np.diff(clock[firsts].append(clock[-1:] + pd.Timedelta(hours=1))) / np.timedelta64(1, "D")
    crew_hours = sums.pop("crew_hours")
    wte = staff.whole_time(crew_hours, days)
    columns = {"days": np.broadcast_to(days, wte.shape), "crew_hours": crew_hours, "wte": wte, **sums}
    if in_post is None:
        return columns
    return columns | {"in_post": np.broadcast_to(in_post[:, None], wte.shape), "gap": wte - in_post[:, None]}


def _in_post(staff: Staff, crew_hours: np.ndarray) -> np.ndarray | None:
    """(pools,). One number for several pools is shared as their crew hours are."""
    if not isinstance(staff.in_post, float):
        return staff.in_post
    weights = crew_hours.sum(axis=1) + 1e-9
    return staff.in_post * weights / weights.sum()


def _path_totals(kept: Sequence[Hour], pools: int) -> np.ndarray:
    """(pools, paths) jobs."""
    total = np.zeros(kept[0][0].shape)
    for jobs, _ in kept:
        total += jobs
    return total.reshape(pools, len(total) // pools, -1).sum(axis=1)


def _hours_at(plan: PoolPlan, ratio: np.ndarray) -> np.ndarray:
    """(hours,) the paid hours that would keep the service as it is, with `ratio` times the demand."""
    on_duty = plan.on_duty.mean
    return plan.crew_hours * scaled_crews(plan.load, on_duty, ratio) / np.maximum(on_duty, 1e-9)
