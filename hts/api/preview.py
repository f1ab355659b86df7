"""What the app shows beside a check: a file's own rows, and the places that have holidays."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from hts.data.holidays import holiday_places
from hts.options.reading import ReadOptions
from hts.reading.files.cells import as_text
from hts.reading.files.formula_guard import guard, unguard
from hts.reading.files.sources import open_parts
from hts.reading.values.table import Table, read_table

__all__ = ["first_rows", "guard", "holiday_places"]


def first_rows(path: Path, count: int, job: Mapping[str, Any], demand: bool = True) -> pd.DataFrame:
    """As text, under the header that the reader finds. Of a large file, only the start is read."""
    options = ReadOptions.among(job)
    if demand:
        table = Table.of(
            open_parts([path], "demand", options, options.sheet, options.header_row, streamable=True), options
        )
    else:
        table = read_table(path, "table", options, empty=True)
    part = table.parts[0]
    cells = [part.cells(at)[:count].to_pylist() for at in range(len(part.columns))]
    rows = [[unguard(as_text(cell)).removesuffix(" 00:00:00") for cell in row] for row in zip(*cells, strict=True)]
    return pd.DataFrame(rows, columns=part.columns)
