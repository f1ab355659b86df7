"""The crews report: how many in each hour, on which shifts, and what a better service would cost."""

from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import on_the_clock
from hts.jobs.run import Run
from hts.options.lengths import MONTHS
from hts.options.staffing import NEXT_HOURS
from hts.output.crew_wording import WEEKDAYS, assumptions, scenario_rows, target_sentence
from hts.output.figures.outlook import asked_totals, totals_of
from hts.output.figures.workforce import (
    extra_table,
    month_table,
    next_hours_table,
    rota_tables,
    whole_workforce,
    worst_hours,
    year_tables,
)
from hts.output.report.packing import Section, labels, packed
from hts.output.wording import series_names
from hts.structure import ALL, key_column

_MOST_POOLS = 200
_MOST_SHORTFALLS = 12


def crews_section(run: Run) -> Section:
    """The page's first series is the sum of the pools, if there are several."""
    record, tables, keys = run.record, run.tables, run.keys
    pools, crews = tables["pools.csv"], tables["crews.csv"]
    summed, rostered = len(pools) > 1, "rostered" in crews

    allowance, budget = record["settings"]["allowance"], record["crews"].get("target") == "budget"
    available = crews.get("available", crews.get("rostered", 0) * (1 - allowance))

    def by_pool(table: pd.DataFrame, name: str, weight: np.ndarray | None = None) -> dict[str, Any]:
        values = table[name].to_numpy(float).reshape(len(pools), -1)
        if weight is None:
            whole = values.sum(axis=0)
        else:
            whole = np.nansum(values * (weight + 1e-12), axis=0) / (weight + 1e-12).sum(axis=0)
        return packed(np.vstack([whole] * summed + [values[:_MOST_POOLS]]))

    hours, weeks, curve = crews["date"][: len(crews) // len(pools)], tables["crew_hours.csv"], tables["trade_off.csv"]
    jobs, all_jobs = crews["mean"].to_numpy(float).reshape(len(pools), -1), pools[["mean"]].to_numpy(float)
    named = pools.head(_MOST_POOLS).assign(**{key: ALL for key in keys if key not in pools})
    weekly = [name for name in ("periods", "mean", "needed_hours", "rostered_hours") if name in weeks]
    data = {
        "series": [[ALL] * len(keys)] * summed + labels(named, keys),
        "pools": len(pools),
        "budget": budget,
        "words": record["crews"]["unit"],
        "weekdays": WEEKDAYS,
        "hours": on_the_clock(pd.DatetimeIndex(hours)).strftime("%Y-%m-%dT%H:%M").tolist(),
        "hourly": {name: by_pool(crews, name) for name in ("busy", "needed", "rostered") if name in crews}
        | ({"available": by_pool(crews.assign(available=available), "available")} if allowance else {})
        | {"on_time": by_pool(crews, "on_time", jobs)},
        "weeks": {"dates": weeks["date"][: len(weeks) // len(pools)].dt.strftime("%Y-%m-%d").tolist()}
        | {name: by_pool(weeks, name) for name in weekly},
        "curve": {"hours": by_pool(curve, "needed_hours"), "on_time": by_pool(curve, "on_time", all_jobs)},
        "shifts": _shifts(tables["shifts.csv"], pools, keys) if rostered else None,
    }
    worked = pools["rostered_hours" if rostered else "needed_hours"]
    words = {
        "one": record["crews"]["unit"][0],
        "many": record["crews"]["unit"][1],
        "first": hours.iloc[0],
        "last": hours.iloc[-1],
        "hour_count": len(hours),
        "target": target_sentence(record),
        "assumptions": assumptions(record),
        "rostered": rostered,
        "totals": pools.select_dtypes("number").sum(),
        "gap": pools["gap"].max() if "gap" in pools and pools["gap"].notna().all() else None,
        "on_time": _mean(pools["on_time"], pools["mean"]),
        "utilisation": _mean(pools["utilisation"], worked),
        "pools": named.to_dict("records") if summed else [],
        "pool_count": len(pools),
        "priorities": _priorities(tables["waits.csv"], record),
        "what_ifs": scenario_rows(tables),
        "shortfalls": _worst(tables["shortfalls.csv"], keys) if "shortfalls.csv" in tables else [],
        "allowance": allowance,
        "asked": {name: totals_of(run, table) for name, table in asked_totals(run).items()},
        "budget": budget,
        "hourly_target": record["crews"].get("target", "each-hour") == "each-hour",
        "worst": worst_hours(run).head(_MOST_POOLS),
        "next_hours": next_hours_table(run) if len(tables.get("next_hours.csv", ())) else None,
        "next_budget": NEXT_HOURS,
        "rotas": dict(islice(rota_tables(run).items(), _MOST_POOLS)) if len(tables.get("rota.csv", ())) else {},
        "extras": extra_table(run) if "extra" in tables.get("shifts.csv", ()) else None,
        "staff": _staff(run) if "workforce.csv" in tables else None,
    }
    return words, data


def _staff(run: Run) -> dict[str, Any]:
    months = month_table(run)
    years = {dates: [each.head(_MOST_POOLS) for each in tables] for dates, tables in year_tables(run).items()}
    first_month = MONTHS[run.record["settings"]["year_start"] - 1]
    return whole_workforce(run) | {"months": months, "years": years, "first_month": first_month}


def _mean(values: pd.Series, weights: pd.Series) -> float:
    return (values * weights).sum() / weights.sum() if weights.sum() else np.nan


def _shifts(shifts: pd.DataFrame, pools: pd.DataFrame, keys: list[str]) -> dict[str, Any]:
    """The distinct kinds of shift and dates, and rows of [pool, date, kind, crews] that index them."""
    keys = [key for key in ("level", *keys) if key in pools]
    pool = pd.MultiIndex.from_frame(pools[keys].astype(str)).get_indexer(
        pd.MultiIndex.from_frame(shifts[keys].astype(str))
    )
    described = shifts[["start", "hours", "shift"]].astype({"start": str, "shift": str})
    kinds = described.drop_duplicates().sort_values(list(described))
    kind = pd.MultiIndex.from_frame(kinds).get_indexer(pd.MultiIndex.from_frame(described))
    date, dates = pd.factorize(shifts["date"], sort=True)
    rows = np.column_stack([pool + (len(pools) > 1), date, kind, shifts["crews"]])
    return {"kinds": kinds.to_numpy().tolist(), "dates": dates.strftime("%Y-%m-%d").tolist(), "rows": rows.tolist()}


def _priorities(waits: pd.DataFrame, record: dict[str, Any]) -> list[dict[str, Any]]:
    if (column := record["crews"]["priority_key"]) is None:
        return []
    rows = []
    for target in record["crews"]["priorities"]:
        own = waits[waits[key_column(column)] == target["label"]]
        found = {"on_time": _mean(own["on_time"], own["mean"]), "wait": _mean(own["wait_minutes"], own["mean"])}
        rows.append(target | found | {"jobs": own["mean"].sum()})
    return rows


def _worst(shortfalls: pd.DataFrame, keys: list[str]) -> list[dict[str, Any]]:
    worst = shortfalls.sort_values(["on_time", "short"], ascending=[True, False]).head(_MOST_SHORTFALLS)
    return [row | {"pool": name} for row, name in zip(worst.to_dict("records"), series_names(worst, keys), strict=True)]
