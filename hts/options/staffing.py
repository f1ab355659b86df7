"""Options that turn a forecast into crews and shifts."""

from numbers import Real
from os import PathLike
from typing import Any

from hts.errors import InputError
from hts.options.declare import File, Names, Option, Options, Plain, Source, flag

SERVICE_LEVEL = 0.9
JOB_SPREAD = 0.5
LONGEST_JOB_MINUTES = 30 * 24 * 60


class ShiftOptions(Options):
    heading = "Shifts"

    shifts: File = Option(None, "file", "The shifts that are worked: shift,start,hours and optional cost,weekdays.")


NumberOrFile = Option[float | Source, Any]


class Minutes(NumberOrFile):
    """A length of time above zero, or a file of them."""

    def checked(self, given: Any) -> Any:
        if isinstance(given, str) and given.strip().lstrip("-+").replace(".", "", 1).isdecimal():
            given = float(given)
        if given is None or isinstance(given, str | PathLike) or hasattr(given, "columns"):
            return given
        if isinstance(given, bool) or not isinstance(given, Real) or not 0 < float(given) <= LONGEST_JOB_MINUTES:
            raise InputError(
                f"{flag(self.name)} takes a file, or minutes above zero and up to {LONGEST_JOB_MINUTES:,}, not "
                f"{given!r}. Give the mean time from taking a job to being free again, such as 75."
            )
        return float(given)


class StaffingOptions(Options):
    heading = "Crews"

    job_minutes: NumberOrFile = Minutes(
        None,
        "file",
        "The mean time from taking a job to being free again: a number, or a file of keys, optional hour, and minutes.",
        "M|FILE",
    )
    job_columns: Names = Option(
        (),
        "list",
        "Estimate job times from a log's column of minutes, or its two of times. The log is --job-minutes, or DATA.",
        "COL[,COL]",
    )
    job_spread: Plain[float | None] = Option(
        None,
        "number",
        f"A job time's standard deviation over its mean; the file's or log's own, or {JOB_SPREAD}, if omitted.",
        "S",
        minimum=0,
        maximum=3,
    )
    pool: Plain[str] = Option("total", "text", "The level whose series each share their crews.", "LEVEL")
    wait_minutes: Plain[float] = Option(
        0, "number", "A job is on time if it gets a crew within this wait.", "W", minimum=0, maximum=24 * 60
    )
    priorities: File = Option(
        None, "file", "A key's labels, the most urgent first, with optional wait_minutes and service_level."
    )
    repeat_weekly: Plain[bool] = Option(False, "switch", "Plan one week of shifts, repeated, and not each date's own.")
    allowance: Plain[float] = Option(
        0, "number", "The share of rostered time that is lost to breaks and absence.", "A", minimum=0, maximum=0.9
    )
    roster: File = Option(None, "file", "Planned crews in the layout of shifts.csv, judged in place of finding a plan.")
    unit: Plain[str] = Option(
        "crew", "text", "Your word for what serves a job, such as bed or midwife,midwives.", "WORD"
    )

    @property
    def has_job_times(self) -> bool:
        return self.job_minutes is not None or bool(self.job_columns)


def unit_words(unit: str) -> tuple[str, str]:
    """The singular and the plural, from `bed`, `beds` or `midwife,midwives`."""
    one, _, many = (word.strip() for word in unit.partition(","))
    if not many and one.endswith("s") and not one.endswith(("ss", "us")):
        one = one[:-1]
    one = one or "crew"
    return one, many or one + ("es" if one.endswith(("s", "ch", "sh", "x")) else "s")
