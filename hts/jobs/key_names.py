"""The names under which users see the keys.

Jobs and documents hold every key under its `key_column`, such as `key:shift`, so that none can clash with another
column. Users see `shift`, or `shift_` in a table that has a column `shift` of its own.
"""

import re
from typing import Any

import pandas as pd

from hts.jobs.run import Run
from hts.structure import KEY_PREFIX, key_column

_WITHOUT_KEYS = re.compile(r"(scores|scores_by_horizon|skill|ranks|differences|.+holidays)\.\w+")
"""Tables of earlier releases that hold no keys, though nothing recorded says so. This list never grows."""


def own_names(table: pd.DataFrame) -> pd.DataFrame:
    return _renamed(table, {key_column(key): heading for heading, key in _headings(table).items()})


def as_shown(run: Run) -> Run:
    """The record's `key_columns` says which columns of each table are keys. A shelf stays as it was computed."""
    shelved = {name: run.shelf.heading(name) for name in run.shelf.holders} if run.shelf else {}
    record = run.record | {"key_columns": {name: _headings(table) for name, table in (shelved | run.tables).items()}}
    return Run(record, {name: own_names(table) for name, table in run.tables.items()}, run.shelf)


def as_computed(run: Run) -> Run:
    """Undoes `as_shown`."""
    tables = {
        name: _renamed(table, {heading: key_column(key) for heading, key in key_headings(run.record, name).items()})
        for name, table in run.tables.items()
    }
    return Run(run.record, tables, run.shelf)


def key_headings(record: dict[str, Any], table: str) -> dict[str, str]:
    """The key that each heading stands for, if the shown `table` has it.

    Earlier releases recorded only some keys, or none. Any other stands under its own name.
    """
    recorded = record.get("key_columns", {})
    listed = {key for headings in recorded.values() for key in headings.values()}
    others = [] if _WITHOUT_KEYS.fullmatch(table) else record["data"]["keys"]
    return {key: key for key in others if key not in listed} | recorded.get(table, {})


def _headings(table: pd.DataFrame) -> dict[str, str]:
    keys = [name.removeprefix(KEY_PREFIX) for name in table if name.startswith(KEY_PREFIX)]
    headings = {key: key for key in keys if key not in table}
    for key in filter(table.__contains__, keys):
        heading = key
        while heading in table or heading in headings:
            heading += "_"
        headings[heading] = key
    return headings


def _renamed(table: pd.DataFrame, names: dict[str, str]) -> pd.DataFrame:
    """Before pandas 3, `rename` would copy the data."""
    table = table.copy(deep=False)
    table.columns = pd.Index([names.get(name, name) for name in table])
    return table
