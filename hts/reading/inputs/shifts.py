"""A file of shifts: `shift`, `start` and `hours`, with an optional `cost` and `weekdays`."""

import re
from typing import Any

import numpy as np

from hts.data.shifts import DAY, Shifts
from hts.errors import InputError
from hts.options.reading import WEEKDAYS, DialectOptions
from hts.reading.files.cells import fold
from hts.reading.inputs.keyed import check_other_columns, required_column
from hts.reading.values.amounts import read_minutes, read_money
from hts.reading.values.table import Table, read_table
from hts.reading.values.time_forms import read_time
from hts.structure import MISSING

LONGEST_HOURS = 96
_STEP = 5
"""Shifts begin and end on a multiple of this many minutes."""
_GROUPS = {
    **dict.fromkeys(("all", "daily"), range(7)),
    **dict.fromkeys(("weekday", "weekdays"), range(5)),
    **dict.fromkeys(("weekend", "weekends"), range(5, 7)),
}


def read_shifts(source: Any, dialect: DialectOptions) -> Shifts:
    table = read_table(source, "shifts", dialect)
    check_other_columns(table, ["shift", "start", "hours", "cost", "weekdays"])
    names = tuple(map(str, table.labels(required_column(table, "shift"))))
    start, length = read_starts(table), read_lengths(table)
    cost = read_money(table, found) if (found := table.find("cost")) else length / 60
    weekdays = read_weekdays(table, found) if (found := table.find("weekdays")) else np.ones((len(table), 7), bool)
    repeated = [
        any(earlier == name and (weekdays[other] & weekdays[row]).any() for other, earlier in enumerate(names[:row]))
        for row, name in enumerate(names)
    ]
    table.refuse(np.array(names) == MISSING, "the shift has no name. Give it one")
    table.refuse(np.array(repeated), "an earlier shift has this name on the same weekdays. Rename one")
    table.refuse(~(cost > 0), "the cost must be above zero. Give every shift one, or remove the column")
    return Shifts(
        names, start, length, cost, weekdays, table.name, table.sources, tuple(table.notes), bool(table.find("cost"))
    )


def read_starts(table: Table) -> np.ndarray:
    """The column `start`, in minutes after midnight."""
    codes, texts = table.encoded(required_column(table, "start"))
    seconds = np.array([read_time(text) for text in texts], float)[codes]
    if (unread := np.isnan(seconds)).any():
        table.refuse(unread, f"the start '{texts[codes[unread][0]][:40]}' is not a time of day. Write it as 07:00")
    table.refuse(seconds % (60 * _STEP) != 0, f"the start must be a multiple of {_STEP} minutes. Round it")
    return seconds.astype(int) // 60 % DAY


def read_lengths(table: Table) -> np.ndarray:
    """The column `hours`, in minutes."""
    hours = read_minutes(table, required_column(table, "hours"), unit=60) / 60
    table.refuse(~((hours >= 0.25) & (hours <= LONGEST_HOURS)), f"give its hours, from 0.25 to {LONGEST_HOURS}")
    steps = hours * 60 / _STEP
    # 7.33 hours is 7:20 written to two places, but 7.3 is likely to mean 7:30.
    uneven = np.abs(steps - steps.round()) > 0.1
    table.refuse(uneven, f"its hours must be a multiple of {_STEP} minutes. Write seven and a half as 7.5")
    return steps.round().astype(int) * _STEP


def read_weekdays(table: Table, column: str) -> np.ndarray:
    """(rows, 7), from cells such as `Mon-Fri`, `sat sun` and `weekend`. A blank is every day."""
    codes, texts = table.encoded(column)
    allowed = np.zeros((len(table), 7), bool)
    for row, code in enumerate(codes):
        joined = re.sub(r" ?[-–] ?| to ", "-", fold(texts[code]))
        for part in re.findall(r"[^ ,;/|+&]+", joined) or ["all"]:
            if not (days := days_named(part)):
                raise InputError(
                    f"{table.place(row)}, column '{column}': '{part[:40]}' names no weekday. Write days as Mon-Fri or "
                    "Sat Sun, or leave the cell blank for every day."
                )
            allowed[row, days] = True
    return allowed


def days_named(part: str) -> list[int]:
    if part in _GROUPS:
        return list(_GROUPS[part])
    ends = [[day for day, name in enumerate(WEEKDAYS) if name.startswith(end)] for end in part.split("-")]
    if len(ends) > 2 or any(len(days) != 1 for days in ends):
        return []
    first, last = ends[0][0], ends[-1][0]
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]
