"""A crew plan's tables."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from hts.data.demand import long_frame
from hts.data.frequency import on_the_clock
from hts.jobs.crews.changes import PAID
from hts.jobs.crews.inputs import Staffing
from hts.jobs.crews.pool_plan import PoolPlan
from hts.jobs.crews.workforce import hourly_costs
from hts.options.reading import WEEKDAYS
from hts.staffing.choices import to_roster
from hts.structure import key_column


def tabulate(staffing: Staffing, plans: list[PoolPlan], hours: pd.DatetimeIndex) -> dict[str, pd.DataFrame]:
    crews = hourly_table(staffing, plans, hours)
    tables = {
        "crews.csv": crews,
        "waits.csv": _waits(staffing, plans, hours),
        "pools.csv": pools_table(staffing, plans),
        "crew_hours.csv": _by_week(staffing, plans, hours),
        "trade_off.csv": _trade_off(staffing, plans),
        PAID: _paid(staffing, plans, hours),
    }
    if staffing.has_shifts:
        tables["shifts.csv"] = shifts_table(staffing, plans)
    if staffing.options.repeat_weekly:
        tables["rota.csv"] = _pattern(staffing, plans)
    if further := [plan.next_hours for plan in plans if plan.next_hours is not None]:
        keys = _repeated(staffing.keys, list(map(len, further)))
        tables["next_hours.csv"] = keys.join(
            pd.concat(further, ignore_index=True).round(4).astype({"when": "category"})
        )
    if staffing.roster is not None:
        short = np.concatenate([_short(staffing, plan) for plan in plans])
        wait = np.concatenate([60 * plan.over_jobs(plan.service.wait) for plan in plans])
        shortfalls = crews[[*staffing.keys, "date", "needed", "rostered"]].assign(
            short=short,
            on_time=crews["on_time"],
            wait_minutes=wait.round(2),
            available=crews["available"],
            to_roster=crews["rostered"] + short,
        )
        tables["shortfalls.csv"] = shortfalls[short > 0].reset_index(drop=True)
    return tables


def scenario_tables(
    staffing: Staffing, plans: dict[str, list[PoolPlan]], hours: pd.DatetimeIndex
) -> dict[str, pd.DataFrame]:
    """`scenario`, and then the columns of the plain table."""
    makers: dict[str, Callable[[list[PoolPlan]], pd.DataFrame]] = {
        "crews": lambda each: hourly_table(staffing, each, hours),
        "pools": lambda each: pools_table(staffing, each),
    }
    if staffing.has_shifts and staffing.roster is None:
        makers["shifts"] = lambda each: shifts_table(staffing, each)
    tables = {}
    for name, make in makers.items() if plans else ():
        parts = list(map(make, plans.values()))
        table = tables[f"scenario_{name}.csv"] = pd.concat(parts, ignore_index=True)
        table.insert(0, "scenario", pd.Categorical(np.repeat(list(plans), list(map(len, parts))), list(plans)))
    return tables


def hourly_table(staffing: Staffing, plans: list[PoolPlan], hours: pd.DatetimeIndex) -> pd.DataFrame:
    columns: dict[str, Callable[[PoolPlan], np.ndarray]] = {
        "mean": lambda plan: plan.load.jobs.sum(axis=0).round(6),
        "busy": lambda plan: plan.load.mean.round(4),
        "needed": lambda plan: plan.needed,
        "on_time": lambda plan: plan.over_jobs(plan.service.on_time).round(4),
        "utilisation": lambda plan: plan.service.utilisation.round(4),
    }
    if staffing.has_shifts:
        columns["rostered"] = fewest_rostered
        columns["available"] = lambda plan: plan.on_duty.crews.min(axis=1).round(4)
    return long_frame(staffing.keys, hours, **{name: np.array(list(map(of, plans))) for name, of in columns.items()})


def shifts_table(staffing: Staffing, plans: list[PoolPlan]) -> pd.DataFrame:
    rotas = [plan.rota.rows.sort_values("begin", kind="stable") for plan in plans if plan.rota]
    table = _shift_rows(staffing, rotas)
    if staffing.options.holidays_apart:
        table["extra"] = np.concatenate([each["extra"] for each in rotas])
    return table


def _pattern(staffing: Staffing, plans: list[PoolPlan]) -> pd.DataFrame:
    """The week that repeats, Monday first, without any holiday's extra crews."""
    weeks = []
    for rows in (plan.rota.rows for plan in plans if plan.rota):
        rows = rows.assign(crews=rows["crews"] - rows["extra"], day=rows["begin"].dt.weekday, at=rows["begin"].dt.time)
        weeks.append(rows[rows["crews"] > 0].drop_duplicates(["day", "kind"]).sort_values(["day", "at", "kind"]))
    table = _shift_rows(staffing, weeks).rename(columns={"date": "weekday"})
    names = [name[:3].title() for name in WEEKDAYS]
    return table.assign(weekday=pd.Categorical.from_codes(table["weekday"].dt.weekday, names))


def _paid(staffing: Staffing, plans: list[PoolPlan], hours: pd.DatetimeIndex) -> pd.DataFrame:
    columns = {"crew_hours": np.array([plan.crew_hours for plan in plans], float)}
    if (costs := hourly_costs(staffing, plans)) is not None:
        columns["cost"] = costs
    return long_frame(staffing.keys, hours, **columns)


def _shift_rows(staffing: Staffing, rotas: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(rotas, ignore_index=True)
    return _repeated(staffing.keys, list(map(len, rotas))).assign(
        date=rows["begin"].dt.normalize().dt.as_unit("ns"),
        shift=rows["shift"].astype("category"),
        start=rows["begin"].dt.strftime("%H:%M").astype("category"),
        hours=((rows["end"] - rows["begin"]) / pd.Timedelta(hours=1)).round(4),
        crews=rows["crews"],
    )


def pools_table(staffing: Staffing, plans: list[PoolPlan]) -> pd.DataFrame:
    """Hours are counted within the horizon, but `cost` is of whole shifts."""
    rows = []
    for plan in plans:
        jobs, on_duty = plan.load.jobs, plan.on_duty.mean
        row = {
            "mean": jobs.sum(),
            "needed_hours": plan.needed.sum(),
            "on_time": share_of(plan.service.on_time, jobs),
            "worst_on_time": plan.over_jobs(plan.service.on_time).min(),
            "wait_minutes": 60 * share_of(plan.service.wait, jobs),
            "utilisation": share_of(plan.service.utilisation, on_duty),
        }
        if plan.rota:
            row |= {"rostered_hours": plan.rota.rostered.mean.sum(), "hours_short": (_short(staffing, plan) > 0).sum()}
            row |= {} if staffing.roster else {"cost": plan.rota.cost}
            row |= {} if staffing.roster or staffing.options.crew_hours else {"gap": plan.rota.gap}
        if plan.usual_on_time is not None:
            row["usual_on_time"] = share_of(plan.usual_on_time, jobs)
        if plan.rota and staffing.roster and plan.rota.costs is not None:
            row["cost"] = plan.rota.cost
        rows.append(row)
    return pd.concat([staffing.keys, pd.DataFrame(rows).round(6)], axis=1)


def fewest_rostered(plan: PoolPlan) -> np.ndarray:
    """(hours,). Where a shift changes within an hour, the fewest at any time in it."""
    assert plan.rota
    return plan.rota.rostered.crews.min(axis=1).astype(int)


def queue_keys(staffing: Staffing) -> pd.DataFrame:
    """The pools' keys, with a row for each priority."""
    priorities = staffing.priorities
    keys = _repeated(staffing.keys, len(priorities.labels))
    if priorities.column is not None:
        keys[key_column(priorities.column)] = pd.Categorical(priorities.labels * staffing.level.size, priorities.labels)
    return keys


def share_of(values: np.ndarray, weights: np.ndarray) -> float:
    """The weighted mean, or NaN if nothing has weight."""
    return float(np.nansum(values * weights) / total) if (total := np.nansum(weights)) else np.nan


def _repeated(keys: pd.DataFrame, times: int | list[int]) -> pd.DataFrame:
    return keys.loc[keys.index.repeat(times)].reset_index(drop=True)


def _short(staffing: Staffing, plan: PoolPlan) -> np.ndarray:
    """(hours,) the further crews to roster, for those needed to be available."""
    return np.maximum(to_roster(plan.needed, 1 - staffing.options.allowance) - fewest_rostered(plan), 0)


def _waits(staffing: Staffing, plans: list[PoolPlan], hours: pd.DatetimeIndex) -> pd.DataFrame:
    return long_frame(
        queue_keys(staffing),
        hours,
        mean=np.array([plan.load.jobs for plan in plans]).round(6),
        on_time=np.array([plan.service.on_time for plan in plans]).round(4),
        wait_minutes=np.array([60 * plan.service.wait for plan in plans]).round(2),
    )


def _by_week(staffing: Staffing, plans: list[PoolPlan], hours: pd.DatetimeIndex) -> pd.DataFrame:
    """Monday to Sunday, each dated by its first day in the horizon."""
    days = on_the_clock(hours).normalize()
    first = np.flatnonzero(np.diff(days.isocalendar()["week"].to_numpy(int), prepend=0))
    by_hour = {
        "periods": np.ones((len(plans), len(hours)), int),
        "mean": np.array([plan.load.jobs.sum(axis=0) for plan in plans]),
        "needed_hours": np.array([plan.needed for plan in plans]),
    }
    if staffing.has_shifts:
        by_hour["rostered_hours"] = np.array([plan.rota.rostered.mean for plan in plans if plan.rota])
    sums = {name: np.add.reduceat(values, first, axis=1).round(4) for name, values in by_hour.items()}
    return long_frame(staffing.keys, days[first], **sums)


def _trade_off(staffing: Staffing, plans: list[PoolPlan]) -> pd.DataFrame:
    """Row i of each pool has the same target, so the pools' rows add up."""
    shares = [plan.trade_off[1] / (plan.load.jobs.sum() or np.nan) for plan in plans]
    return _repeated(staffing.keys, len(shares[0])).assign(
        on_time=np.concatenate(shares).round(5), needed_hours=np.concatenate([plan.trade_off[0] for plan in plans])
    )
