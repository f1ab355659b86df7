"""Options that say how to read the demand data."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from hts.errors import InputError
from hts.options.declare import Date, File, Items, Names, Option, Options, Plain

Conditions = Option[str | Sequence[str] | Mapping[str, Any], tuple[str, ...]]
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DOUBTS = (
    *("repeated-ids", "reused-ids", "unused-counts", "rising-values", "longer-periods"),
    *("similar-labels", "unknown-counts"),
)
_PERIODS = ("hour", "2h", "3h", "4h", "6h", "8h", "12h", "day", "week", "month", "quarter")


class DialectOptions(Options):
    """These settle what a file leaves open, and serve every file of a job."""

    heading = "Data"

    date_order: Plain[str | None] = Option(
        None, "text", "How to read 01/02/2024.", choices=("day-first", "month-first")
    )
    decimal: Plain[str | None] = Option(
        None, "text", "The decimal mark, for 1.234 or 1,234.", choices=("point", "comma")
    )
    encoding: Plain[str | None] = Option(None, "text", "For text that is not Unicode, such as cp1250.", "NAME")
    timezone: Plain[str | None] = Option(None, "text", "The service's zone, such as Europe/London.", "ZONE")

    one_of_several: ClassVar[bool] = False
    """Whether the file is an extract that will be joined to others."""

    def lacks(self, named: str, error: InputError) -> None:
        """The file has no label or column that an option has `named`. That is a slip, unless another file has it."""
        raise error


class ReadOptions(DialectOptions):
    structure: Plain[str | None] = Option(None, "text", "Column names: / nests, * crosses, + adds levels.", "FORMULA")
    date: Plain[str | None] = Option(None, "text", "The date column, or several, as in Year,Month or Date,Time.", "COL")
    date_format: Plain[str | None] = Option(None, "text", "For dates in a form of their own, as in %d.%m.%Y.", "FORMAT")
    fiscal_start: Items = Option((), "list", "The month in which the file's years begin.", "MONTH")
    fiscal_named: Plain[str | None] = Option(
        None, "text", "Whether fiscal 2024 starts or ends in 2024.", choices=("start", "end")
    )
    week_system: Plain[str | None] = Option(
        None, "text", "Numbered weeks are ISO or US epidemiological ones.", choices=("iso", "us")
    )
    value: Plain[str | None] = Option(None, "text", "The column of counts.", "COL")
    count_rows: Plain[bool] = Option(False, "switch", "Each row is one incident.")
    count_distinct: Plain[str | None] = Option(
        None, "text", "Each value of this column is one incident, at its earliest time.", "COL"
    )
    running_totals: Plain[bool] = Option(False, "switch", "The values are cumulative.")
    values_per: Plain[str | None] = Option(
        None,
        "text",
        "Each value is for this period, though rows come more often.",
        choices=("day", "week", "month", "quarter"),
    )
    wide: Names = Option((), "list", "Columns that are each a series; * matches any text.", "A,B")
    sheet: Plain[str | None] = Option(None, "text", "The workbook's sheet.", "NAME")
    header_row: Plain[int | None] = Option(None, "integer", "The row of column names, from 1.", "N", minimum=1)
    freq: Plain[str | None] = Option(
        None,
        "text",
        "Sum up to this period: hour, 2h, 3h, 4h, 6h, 8h, 12h, day, week, month or quarter.",
        "PERIOD",
        _PERIODS,
    )
    week_start: Plain[str] = Option("monday", "text", "For summing days into weeks.", "DAY", choices=WEEKDAYS)
    week_ending: Plain[bool] = Option(False, "switch", "Weeks are dated by their last day.")
    where: Conditions = Option((), "repeated", "Keep only these rows; * matches any text.", "COL=V")
    exclude: Conditions = Option((), "repeated", "Leave out these rows.", "COL=V")
    since: Date = Option(None, "span", "The first date, time, week or month to use.", "DATE")
    until: Date = Option(None, "span", "The last date, time, week or month to use.", "DATE")
    suppressed: Items = Option((), "list", "Read counts such as <5 as missing, or as N.", "missing|N")
    suppressed_marks: Names = Option((), "list", "Further marks of suppressed counts, such as N/A or blank.", "A,B")
    blanks: Plain[str | None] = Option(
        None, "text", "A blank date or label means the one above, or not known.", choices=("above", "unknown")
    )
    rename: Conditions = Option((), "repeated", "Join a label to its successor.", "COL:OLD=NEW")
    lookup: File = Option(None, "file", "Further key columns, joined by a shared one, such as station to area.")
    disregard: File = Option(None, "file", "Keys, date and end of spans to treat as unknown, as for a strike.")
    keep_totals: Plain[bool] = Option(False, "switch", "Labels such as All and Total are ordinary labels.")
    age_bands: Items = Option(
        (), "list", "The ages at which bands start; 18,75 for patient rows if omitted.", "AGE,AGE"
    )
    allow_negative: Plain[bool] = Option(False, "switch", "The values are not demand and may be negative.")
    accept: Names = Option(
        (), "list", "Doubts that you have looked into, as their warnings name them.", "DOUBT", _DOUBTS
    )

    def __post_init__(self) -> None:
        if self.count_distinct:
            vars(self)["count_rows"] = True

    def counted_elsewhere(self, identifiers: Any, seconds: Any) -> Any:
        """Told of a log's rows. Gives a mask of those whose incident began in an earlier extract, or False."""
        return False
