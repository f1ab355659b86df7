"""The ways in which one date is written."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from hts.reading.cells import fold

TIME = (
    r"(?:[Tt]|,?\s+)(?P<time>\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AaPp]\.?[Mm]\.?)?)"
    r"\s*(?P<zone>[Zz]|UTC|GMT|[-+]\d\d(?::?\d\d)?)?"
)
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_SEPARATOR = r"[-/., ]+"
_FORMS = [
    (grain, re.compile(pattern.replace("~", _SEPARATOR)))
    for grain, pattern in (
        ("day", r"(?P<year>\d{4})[-/. ](?P<month>\d\d?|[a-z]+)[-/. ](?P<day>\d\d?)"),
        ("day", r"(?P<year>[12]\d{3})(?P<month>\d\d)(?P<day>\d\d)(?:\.0)?"),
        ("day", r"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)"),
        ("day", r"(?P<day>\d\d?)(?:st|nd|rd|th)?(?:~)?(?P<month>[a-z]+)(?:~)?(?P<year>\d{4}|\d\d)"),
        ("day", r"(?P<month>[a-z]+)~(?P<day>\d\d?)(?:st|nd|rd|th)?~(?P<year>\d{4}|\d\d)"),
        ("day", r"(?P<serial>[2-7]\d{4})(?:[.,]\d+)?"),
        ("week", r"(?P<year>\d{4})(?:~)?w(?:eek)? ?(?P<week>\d\d?)"),
        ("quarter", r"(?P<year>\d{4})(?:~)?q(?P<quarter>[1-4])"),
        ("quarter", r"q(?P<quarter>[1-4])(?:~)?(?P<year>\d{4})"),
        ("month", r"(?P<year>\d{4})(?:[-/ ]m?|m)(?P<month>\d\d?|[a-z]+)"),
        ("month", r"(?P<year>19\d\d|20\d\d)(?P<month>0\d|1[012])"),
        ("month", r"(?P<month>[a-z]+)(?:~)?(?P<year>\d{4}|\d\d)"),
        ("month", r"(?P<month>\d\d?)[-/](?P<year>\d{4})"),
    )
]


class Reading(NamedTuple):
    """A date under each order; they differ only for forms such as 01/02/2024, and None is impossible."""

    day_first: dt.date | None
    month_first: dt.date | None
    grain: str


@lru_cache(maxsize=2**16)
def read_date(text: str) -> Reading | None:
    """None if `text` is no date. A time of day is ignored, and a longer period gives its first day."""
    if len(text) > 60:
        return None
    text = _WEEKDAY.sub("", fold(re.sub(TIME + r"\s*$", "", text)).removeprefix("'"))
    for grain, pattern in _FORMS:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            if "first" in parts:
                orders = ((parts["first"], parts["second"]), (parts["second"], parts["first"]))
                day_first, month_first = (_date(parts | {"day": day, "month": month}) for day, month in orders)
            else:
                day_first = month_first = _date(parts)
            if day_first or month_first:
                return Reading(day_first, month_first, grain)
    return None


def _date(parts: dict[str, str]) -> dt.date | None:
    if "serial" in parts:
        return _EXCEL_EPOCH + dt.timedelta(int(parts["serial"]))
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 69 else 1900
    month = parts.get("month") or str(3 * int(parts.get("quarter", 1)) - 2)
    named = [number for number, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
    try:
        if "week" in parts:
            return dt.date.fromisocalendar(year, int(parts["week"]), 1)
        return dt.date(year, named[0] if named else int(month), int(parts.get("day", 1)))
    except ValueError:
        return None
