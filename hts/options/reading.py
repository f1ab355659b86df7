"""Options that say how to read the demand data."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from hts.options.declare import Options, option

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass(frozen=True)
class DialectOptions(Options):
    """These settle what a file leaves open, and serve every file of a job."""

    heading = "Data"

    date_order: str | None = option(None, "text", "How to read 01/02/2024.", choices=("day-first", "month-first"))
    decimal: str | None = option(None, "text", "The decimal mark, for 1.234 or 1,234.", choices=("point", "comma"))
    encoding: str | None = option(None, "text", "For text that is not Unicode, such as cp1250.", "NAME")
    timezone: str | None = option(None, "text", "The service's zone, such as Europe/London.", "ZONE")


@dataclass(frozen=True)
class ReadOptions(DialectOptions):
    structure: str | None = option(None, "text", "Column names: / nests and * crosses.", "FORMULA")
    date: str | None = option(None, "text", "The date column, or several, as in Year,Month.", "COL")
    value: str | None = option(None, "text", "The column of counts.", "COL")
    count_rows: bool = option(False, "switch", "Each row is one incident.")
    wide: tuple[str, ...] = option((), "list", "Columns that are each a series; * matches any text.", "A,B")
    sheet: str | None = option(None, "text", "The workbook's sheet.", "NAME")
    header_row: int | None = option(None, "integer", "The row of column names, from 1.", "N", minimum=1)
    freq: str | None = option(None, "text", "Sum up to this period.", choices=("day", "week", "month", "quarter"))
    week_start: str = option("monday", "text", "For summing days into weeks.", "DAY", choices=WEEKDAYS)
    week_ending: bool = option(False, "switch", "Weeks are dated by their last day.")
    where: tuple[str, ...] = option((), "repeated", "Keep only these rows; * matches any text.", "COL=V")
    exclude: tuple[str, ...] = option((), "repeated", "Leave out these rows.", "COL=V")
    since: dt.date | None = option(None, "date", "The first date to use.", "DATE")
    until: dt.date | None = option(None, "date", "The last date to use.", "DATE")
    suppressed: tuple[Any, ...] = option((), "list", "Read counts such as <5 as missing, or as N.", "missing|N")
    keep_totals: bool = option(False, "switch", "Labels such as All and Total are ordinary labels.")
    age_bands: tuple[Any, ...] = option(
        (), "list", "The ages at which bands start; 18,75 for patient rows if omitted.", "AGE,AGE"
    )
    allow_negative: bool = option(False, "switch", "The values are not demand and may be negative.")
