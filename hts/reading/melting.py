"""Tables whose hours or dates run across the columns, turned into one row for each cell."""

import re
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pyarrow as pa

from hts.reading.cells import one_type
from hts.reading.table import Part, Table
from hts.reading.time_forms import DAY, HOUR, read_time

COUNT = "count"


def hour_columns(names: list[str]) -> dict[str, str]:
    """The time that each names, of columns that are evenly spaced hours such as `07:00`, `7` or `calls_7`."""
    families: dict[str, dict[str, str]] = {}
    for name in names:
        stem = "" if read_time(name) is not None else re.sub(r"\d.*", "", name)
        if stem != "column " and read_time(name[len(stem) :]) is not None:
            families.setdefault(stem, {})[name] = name[len(stem) :]
    for stem, family in sorted(families.items(), key=lambda each: -len(each[1])):
        seconds = np.sort([read_time(text) or 0 for text in family.values()])
        steps = np.diff(seconds)
        whole_day = len(steps) > 0 and steps[0] * len(family) == DAY
        if (whole_day or (len(family) > 5 and not stem and steps[0] == HOUR)) and not np.ptp(steps):
            return family
    return {}


def melt(table: Table, across: list[dict[str, str]], heading: str, dropped: set[str]) -> Table:
    """`across` gives, for each part, what to write under `heading` for the cells of each of its columns."""
    parts = [_melted(part, each, heading, dropped) for part, each in zip(table.parts, across, strict=True)]
    first, *_, last = across[0]
    note = f"The columns from '{first}' to '{last}' are read as {heading}s, and each of their cells counts as a row."
    return Table(parts, table.dialect, [*table.notes, note])


def _melted(part: Part, across: dict[str, str], heading: str, dropped: set[str]) -> Part:
    spread = [index for index, name in enumerate(part.columns) if name in across]
    kept = [index for index, name in enumerate(part.columns) if name not in across and name not in dropped]
    headings = [part.columns[index] for index in spread]

    def cells(part: Part, position: int) -> pa.ChunkedArray:
        if position < len(kept):
            column = part.cells(kept[position])
            return pa.chunked_array(column.chunks * len(spread), column.type)
        if position == len(kept):
            return pa.chunked_array([pa.repeat(across[name], len(part.rows)) for name in headings])
        return one_type([part.cells(index) for index in spread])

    return replace(
        part,
        columns=[*(part.columns[index] for index in kept), heading, COUNT],
        rows=np.tile(part.rows, len(spread)),
        cells=cache(partial(cells, part)),
        headings=headings,
    )
