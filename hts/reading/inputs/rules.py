"""What overrides and scenarios share: rows that name a series, some of the forecast's dates, and a change."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.spans import Periods
from hts.reading.inputs.keyed import named_series, required_column
from hts.reading.values.amounts import read_minutes, read_percents, shown_as_percent
from hts.reading.values.spans import read_spans
from hts.reading.values.table import Table
from hts.structure import Hierarchy

LARGEST = {"percent": 10**5, "add": 10**9, "value": 10**9, "temperature": 200, "job_minutes": 10**4}


def read_rules(
    table: Table, hierarchy: Hierarchy, periods: Periods, changes: tuple[str, ...], *other: str
) -> pd.DataFrame:
    """Each row's `row` in the file, `series`, `note` and `changes`, and its steps from `start` to before `stop`.

    `dated` marks those with a date, `on_a_date` those whose date is within the `periods`, and `whole_days` those
    with no time, by the hour.
    """
    required_column(table, *changes)
    note = table.find("note")
    rules: dict[str, Any] = {
        "row": [table.place(row) for row in range(len(table))],
        "series": named_series(table, hierarchy, *other, *changes),
        "note": _texts(table, note) if note else "",
        **{name: _amounts(table, name) for name in changes},
    }
    for name in changes:
        table.refuse(abs(rules[name]) > LARGEST[name], f"its {name} is beyond the limit of {LARGEST[name]:,}")
    return pd.DataFrame(rules | _steps(table, periods))


def by_step(rules: pd.DataFrame) -> pd.DataFrame:
    """One row for each rule and `step`."""
    steps = [range(start, stop) for start, stop in zip(rules["start"], rules["stop"], strict=True)]
    return rules.assign(step=steps).explode("step", ignore_index=True).astype({"step": int})


def outside_note(rules: pd.DataFrame, span: str) -> list[str]:
    """For a file that stands from week to week, whose rows come into the forecast and pass out of it."""
    outside = rules["row"][rules["stop"] <= rules["start"]]
    return [
        f"{len(outside):,} of {len(rules):,} rows lie outside the forecast, {span}, and change nothing this time "
        f"(the first is {first})."
        for first in outside[:1]
    ]


def written_with_plus(table: Table, name: str) -> np.ndarray:
    column = table.find(name)
    return np.array([text.lstrip("'").startswith("+") for text in _texts(table, column)] if column else [], bool)


def _texts(table: Table, column: str) -> list[str]:
    codes, texts = table.encoded(column)
    return [texts[code].strip() for code in codes]


def _amounts(table: Table, name: str) -> np.ndarray:
    if (column := table.find(name)) is None:
        return np.full(len(table), np.nan)
    if name == "percent":
        return read_percents(table, column)
    table.refuse(shown_as_percent(table, column), f"its {name} is shown as a percentage. Put it in a column percent")
    return read_minutes(table, column) if name == "job_minutes" else table.numbers(column)


def _steps(table: Table, periods: Periods) -> dict[str, np.ndarray]:
    """With no `end` a row is for its date alone, and with no date it starts with the forecast."""
    date = required_column(table, "date")
    spans = read_spans(table, date, table.find("end"), periods, blanks=True)
    (start, stop), (whole_start, whole_stop) = periods.touched(spans), periods.covered(spans)
    in_part = (start < stop) & ((start < whole_start) | (whole_stop < stop))
    fault = "it covers only part of a period. Give the date of a period of the forecast, and the change to all of it"
    table.refuse(in_part & (whole_stop <= whole_start) & (spans.first >= periods.first[0]), fault)
    if in_part.any():
        row = table.place(int(in_part.argmax()))
        table.notes.append(f"Warning: {row} covers part of a period, and changes all of it.")
    own = read_spans(table, date, None, periods, blanks=True)
    on_a_date = np.less(*periods.touched(own)) & own.first.notna()
    marks = {"dated": own.first.notna(), "on_a_date": on_a_date, "whole_days": ~spans.timed & periods.within_day}
    return {"start": start, "stop": stop, **marks}
