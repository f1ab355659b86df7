"""Keys that share a name with a column of the results, such as `problem`, `shift` or `From`.

Jobs and documents see such a key under a stand-in: its name and an invisible mark, which readers of files ignore.
Users see its own name, or `problem_` in a table that has a column `problem` of its own.
"""

import json
from dataclasses import replace

import pandas as pd

from hts.data.demand import Demand
from hts.jobs.run import Run

MARK = "\u2060"
_COLUMNS = """
    action after alarm amount availability before buffer_units busy change component cost coverage_50 coverage_80
    coverage_90 coverage_95 crews date days delivered demand_to_cover direction end expected from gap hour hours
    hours_short jobs lower mae mase most_short msse needed needed_hours on_time outside p_value percent pinball
    problem promised recorded relative_bias rmse rostered rostered_hours rule run scenario seasonal_strength shift
    short sickness smape smdape start to trend_strength upper usual_on_time utilisation wait_minutes weekday
    winkler_90 worst_delivered worst_hour worst_on_time
"""
RESULT_COLUMNS = frozenset(_COLUMNS.split())
"""The columns that stand beside keys in some table or sheet, in lower case. A test finds any that is missing."""
_FIRST_WORDS = "against crew crews high hours low mean middle most on short to usual utilisation, worst"
_HEADING_WORDS = frozenset(_FIRST_WORDS.split())


def stand_in(key: str) -> str:
    """Headings of several words, such as `Crews needed` or `Low (5%)`, are known by their first word."""
    first, *others = key.lower().split()
    return key + MARK if first in (_HEADING_WORDS if others else RESULT_COLUMNS) else key


def with_stand_ins(demand: Demand) -> Demand:
    names = {key: stand_in(key) for key in demand.hierarchy.columns if stand_in(key) != key}
    return replace(demand, hierarchy=demand.hierarchy.with_columns(names)) if names else demand


def own_names(table: pd.DataFrame) -> pd.DataFrame:
    names = {name: name[:-1] + "_" * (name[:-1] in table) for name in table if name.endswith(MARK)}
    return table.rename(columns=names) if names else table


def as_shown(run: Run) -> Run:
    """Without stand-ins. The record's `key_columns` says which tables had them, so that they can be put back."""
    if not any(key.endswith(MARK) for key in run.record["data"]["keys"]):
        return run
    tables = {name: own_names(table) for name, table in run.tables.items()}
    columns = {
        name: {new: old for old, new in zip(table, tables[name], strict=True) if new != old}
        for name, table in run.tables.items()
    }
    record = run.record | {"key_columns": columns}
    return Run(json.loads(json.dumps(record, ensure_ascii=False).replace(MARK, "")), tables)


def as_computed(run: Run) -> Run:
    """With stand-ins. In a run from before they were recorded, a column with a key's name is that key."""
    keys = run.record["data"]["keys"]
    if not (clashing := {key: key for key in keys if stand_in(key) != key}):
        return run
    columns, tables = run.record.get("key_columns", {}), {}
    for name, table in run.tables.items():
        tables[name] = table.rename(columns={old: key + MARK for old, key in columns.get(name, clashing).items()})
    return Run(run.record | {"data": run.record["data"] | {"keys": list(map(stand_in, keys))}}, tables)
