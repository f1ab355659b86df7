"""Options that turn a forecast into crews and shifts."""

from numbers import Real
from os import PathLike
from typing import Any

from hts.errors import InputError
from hts.options.declare import Date, File, Names, Option, Options, Plain, Source, flag

SERVICE_LEVEL = 0.9
JOB_SPREAD = 0.5
NEXT_HOURS = 100
"""A budget's plan says what this many more hours a week would buy."""
LONGEST_JOB_MINUTES = 30 * 24 * 60


class ShiftOptions(Options):
    heading = "Shifts"

    shifts: File = Option(None, "file", "The shifts that are worked: shift,start,hours and optional cost,weekdays.")


NumberOrFile = Option[float | Source, Any]


class Minutes(NumberOrFile):
    """A length of time above zero, or a file of them."""

    def checked(self, given: Any) -> Any:
        if _is_file_or_none(given := _number_if_written(given)):
            return given
        if isinstance(given, bool) or not isinstance(given, Real) or not 0 < float(given) <= LONGEST_JOB_MINUTES:
            raise InputError(
                f"{flag(self.name)} takes a file, or minutes above zero and up to {LONGEST_JOB_MINUTES:,}, not "
                f"{given!r}. Give the mean time from taking a job to being free again, such as 75."
            )
        return float(given)


class Headcount(NumberOrFile):
    """A number of staff, or a file of them."""

    def checked(self, given: Any) -> Any:
        if _is_file_or_none(given := _number_if_written(given)):
            return given
        if isinstance(given, bool) or not isinstance(given, Real) or not 0 <= float(given) < float("inf"):
            raise InputError(f"{flag(self.name)} takes a file, or a number of staff from 0 up, not {given!r}.")
        return float(given)


def _number_if_written(given: Any) -> Any:
    is_number = isinstance(given, str) and given.strip().lstrip("-+").replace(".", "", 1).isdecimal()
    return float(given) if is_number else given


def _is_file_or_none(given: Any) -> bool:
    return given is None or isinstance(given, str | PathLike) or hasattr(given, "columns")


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
    target: Plain[str] = Option(
        "each-hour",
        "text",
        "The service level holds in every hour, or for each pool's jobs over the whole plan.",
        choices=("each-hour", "overall"),
    )
    crew_hours: Plain[float | None] = Option(
        None,
        "number",
        "In place of a target: the most jobs on time for this many crew hours a week, shared among all pools.",
        "N",
        minimum=1,
        maximum=10**7,
    )
    floor: Plain[float | None] = Option(
        None,
        "number",
        "With --target overall or --crew-hours: the least share of jobs on time in any one hour.",
        "P",
        minimum=0.01,
        maximum=0.999,
    )
    repeat_weekly: Plain[bool] = Option(False, "switch", "Plan one week of shifts, repeated, and not each date's own.")
    holidays_apart: Plain[bool] = Option(
        False, "switch", "The weekly pattern serves ordinary days, and holidays and their eves get extra shifts."
    )
    allowance: Plain[float] = Option(
        0, "number", "The share of rostered time that is lost to breaks and absence.", "A", minimum=0, maximum=0.9
    )
    roster: File = Option(
        None, "file", "Your own crews, by date, by weekday or as a grid, judged in place of finding a plan."
    )
    unit: Plain[str] = Option(
        "crew", "text", "Your word for what serves a job, such as bed or midwife,midwives.", "WORD"
    )

    @property
    def has_job_times(self) -> bool:
        return self.job_minutes is not None or bool(self.job_columns)


class PlanStartOptions(Options):
    heading = "Crews"

    from_: Date = Option(None, "span", "The plan starts on this later date, and --horizon counts from it.", "DATE")


class StaffOptions(Options):
    heading = "Staff"

    crew_size: Plain[float] = Option(1, "number", "The people in one crew.", "N", minimum=0.01, maximum=100)
    contract_hours: Plain[float] = Option(37.5, "number", "The hours of a full-time week.", "H", minimum=1, maximum=168)
    absence: Plain[float] = Option(
        0, "number", "The share of those that is lost to leave, training and sickness.", "A", minimum=0, maximum=0.9
    )
    in_post: NumberOrFile = Headcount(
        None, "file", "The whole-time equivalents that there are: a number, or a file of keys and in_post.", "N|FILE"
    )


def unit_words(unit: str) -> tuple[str, str]:
    """The singular and the plural, from `bed`, `beds` or `midwife,midwives`."""
    one, _, many = (word.strip() for word in unit.partition(","))
    if not many and one.endswith("s") and not one.endswith(("ss", "us")):
        one = one[:-1]
    one = one or "crew"
    return one, many or one + ("es" if one.endswith(("s", "ch", "sh", "x")) else "s")
