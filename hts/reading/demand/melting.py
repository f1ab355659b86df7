"""Tables whose hours or dates run across the columns, turned into one row for each cell."""

import re
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pyarrow as pa

from hts.data.frequency import HOURS
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question
from hts.reading.demand.columns.counts import counted_from
from hts.reading.files.cells import TOTAL_LIKE, fold, one_type, plain
from hts.reading.files.date_forms import read_date, without_affixes
from hts.reading.files.layout import period_of_heading
from hts.reading.files.part import Part
from hts.reading.values.periods import holds_periods, parse_formatted
from hts.reading.values.table import Table
from hts.reading.values.time_forms import DAY, HOUR, read_time
from hts.structure import parse_formula

Across = dict[str, dict[str, str]]
"""For each column that becomes rows, what those rows get in each new column."""


def one_row_a_period(table: Table, options: ReadOptions, lookup: Table | None) -> tuple[Table, ReadOptions]:
    """If periods run across the columns, the table with a row for each cell, and the options that read that."""
    if options.count_rows or (options.value and table.find(options.value)):
        return table, options

    def is_column(name: str) -> bool:
        return bool(table.find(name) or (lookup and lookup.find(name)))

    keys = parse_formula(options.structure, is_column).columns
    absent = [name for name in keys if not is_column(name)]
    across = [_hours(part.columns) for part in table.parts]
    if all(across) and not _are_times(table, across[0], options):
        across = [{}]
    if not all(across):
        across = [_periods(part, absent, options) for part in table.parts]
    if not all(across):
        return table, options
    (first, added), *_, (last, _) = across[0].items()
    unit, count = next(iter(added)), options.value or "count"
    others = [name for name in table.columns if name not in across[0]]
    if unit != "hour" and any(_mostly_dates(table.sample(name)) for name in others):
        if unit == "date" and not options.date and not options.wide:
            answers = (
                Answer("The rows: each column is a series", counted_from(wide=list(across[0]))),
                Answer(f"The rows: use only '{last}'", counted_from(value=last)),
            )
            raise InputError(
                f"{table.name} has dates both down a column and across the top. Pass --value or --wide.",
                question=Question("There are dates down the side and across the top. Which date the demand?", answers),
            )
        return table, options
    taken = {fold(name) for name in (*added, count)}
    dropped = {
        name for name in others if fold(name) in taken or (TOTAL_LIKE.search(fold(name)) and table.is_numeric(name))
    }
    parts = [melted(part, each, count, dropped) for part, each in zip(table.parts, across, strict=True)]
    note = f"The columns from '{first}' to '{last}' are read as {unit}s, and each of their cells counts as a row."
    notes = [*table.notes, note]
    used = {table.find(name) for name in (*keys, *(options.date or "").split(","))}
    if odd := [
        name for name in others if name not in used | dropped and re.search(r"\d\d", name) and table.is_numeric(name)
    ]:
        notes.append(
            f"Warning: these columns are not read, as their names are no {unit}s: {', '.join(odd[:10])}. "
            "Correct any that should be."
        )
    date = unit if unit == "date" else f"{options.date},{unit}" if options.date else None
    return Table(parts, table.dialect, notes), replace(options, date=date, value=count, wide=())


def _are_times(table: Table, hours: Across, options: ReadOptions) -> bool:
    """Numbered columns are series if the rows have times of their own, or if nothing asks for hours."""
    cells = [text for name in table.columns if name not in hours for text in table.sample(name)]
    if len({match[0] for text in cells if (match := re.search(r"\d:\d\d", text))}) > 1:
        return False
    return options.freq in HOURS or (not options.wide and all(":" in name for name in hours))


def _mostly_dates(sample: list[str]) -> bool:
    return 2 * sum(bool(read_date(text)) and not text.isdecimal() for text in sample) > len(sample)


def _hours(names: list[str]) -> Across:
    """Columns that are evenly spaced hours, such as `07:00`, `7` or `calls_7`."""
    families: dict[str, dict[str, str]] = {}
    for name in names:
        stem = "" if read_time(name) is not None else re.sub(r"\d.*", "", name)
        if stem != "column " and read_time(name[len(stem) :]) is not None:
            families.setdefault(stem, {})[name] = name[len(stem) :]
    for stem, family in sorted(families.items(), key=lambda each: -len(each[1])):
        steps = np.diff(np.sort([read_time(text) or 0 for text in family.values()]))
        whole_day = len(steps) > 0 and steps[0] * len(family) == DAY
        # Ward 1 to Ward 12 are not blocks of two hours, but the opening hours of a clinic need not fill the day.
        if (whole_day or (len(family) > 5 and not stem and steps[0] == HOUR)) and not np.ptp(steps):
            return {name: {"hour": time} for name, time in family.items()}
    return {}


def _periods(part: Part, absent: list[str], options: ReadOptions) -> Across:
    """Columns that are dates, or the months or years of a date whose other half runs down a column."""
    found: dict[str, Across] = {"date": {}, "month": {}, "year": {}}
    for name in part.columns:
        tiers = part.tiers.get(name, (name,))[-2:]
        if period_of_heading(joined := " ".join(tiers)) == "date":
            found["date"][name] = {"date": joined}
        elif len(tiers) == 2 and "date" in (kinds := list(map(period_of_heading, tiers))):
            at = kinds.index("date")
            found["date"][name] = {"date": tiers[at], absent[0] if absent else "heading": tiers[1 - at]}
        elif options.date_format and parse_formatted([name], options.date_format).notna().all():
            found["date"][name] = {"date": name}
        elif unit := period_of_heading(name):
            found[unit][name] = {unit: name}
    figured = [name for name in part.columns if re.search(r"\d\d", name)]
    if holds_periods("", figured) or (not any(found.values()) and without_affixes(figured)[1]):
        found["date"] = {name: {"date": name} for name in figured}
    across = max(found.values(), key=len)
    if len({len(added) for added in across.values()}) > 1 or len(set(part.columns)) < len(part.columns):
        return {}
    # A few sites can be called Marc or Julio.
    return across if len(across) >= (6 if across is found["month"] else 2) else {}


def melted(part: Part, across: Across, count: str, dropped: set[str]) -> Part:
    spread = [index for index, name in enumerate(part.columns) if name in across]
    kept = [index for index, name in enumerate(part.columns) if name not in across and name not in dropped]
    headings = [part.columns[index] for index in spread]
    added, filled = list(across[headings[0]]), np.flatnonzero(~part.empty_rows())

    @cache
    def cells(position: int) -> pa.ChunkedArray:
        if position < len(kept):
            column = plain(part.cells(kept[position]).take(filled))
            return pa.chunked_array(column.chunks * len(spread), column.type)
        if position < len(kept) + len(added):
            return pa.chunked_array(
                [pa.repeat(across[name][added[position - len(kept)]], len(filled)) for name in headings]
            )
        return one_type([plain(part.cells(index).take(filled)) for index in spread])

    names = [*(part.columns[index] for index in kept), *added, count]
    rows = np.tile(np.asarray(part.rows)[filled], len(spread))
    source = part, partial(melted, across=across, count=count, dropped=dropped)
    return replace(part, columns=names, rows=rows, cells=cells, headings=headings, tiers={}, melted_from=source)
