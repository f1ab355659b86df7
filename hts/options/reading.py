"""Options that say how to read the demand data."""

import datetime as dt
from dataclasses import dataclass

from hts.options.declare import Options, option


@dataclass(frozen=True)
class ReadOptions(Options):
    heading = "Data"

    structure: str | None = option(None, "text", "Column names: / nests and * crosses.", "FORMULA")
    date: str | None = option(None, "text", "The date column.", "COL")
    value: str | None = option(None, "text", "The column of counts.", "COL")
    count_rows: bool = option(False, "switch", "Each row is one incident.")
    sheet: str | None = option(None, "text", "The workbook's sheet.", "NAME")
    freq: str | None = option(
        None, "text", "Sum up to this period.", choices=("day", "week", "month", "quarter")
    )
    where: tuple[str, ...] = option((), "repeated", "Keep only these rows.", "COL=V")
    exclude: tuple[str, ...] = option((), "repeated", "Leave out these rows.", "COL=V")
    since: dt.date | None = option(None, "date", "The first date to use.", "DATE")
    until: dt.date | None = option(None, "date", "The last date to use.", "DATE")
    allow_negative: bool = option(False, "switch", "The values are not demand and may be negative.")
