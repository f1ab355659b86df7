"""The ways in which one date is written."""

import datetime as dt
import os
import re
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from hts.reading.files.cells import NO_DATE, fold, unaccented
from hts.reading.files.months import month_number

TIME = (
    r"(?:[Tt]|,?\s+)(?P<time>\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?:\s*[AaPp]\.?[Mm]\.?)?)"
    r"\s*(?P<zone>[Zz]|UTC|GMT|[-+]\d\d(?::?\d\d)?)?"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_FOOTNOTE = re.compile(r" ?(?:\((?:[pre]|provisional|revised)\)|\[[\w ]+\]|[*†]+)$")
_EXCEL_EPOCH = dt.date(1899, 12, 30)
_SEPARATOR = r"[-/.,_' ]+"
_WEEK = r"(?:w|wk|week|kw|cw|ew|se?|woche|semana|semaine)\.?[- ]?(?P<week>\d\d?)"
_FORMS = [
    (grain, re.compile(pattern.replace("~", _SEPARATOR)))
    for grain, pattern in (
        ("day", r"(?P<year>\d{4})[-/. ](?P<month>\d\d?|[a-z]+)[-/. ](?P<day>\d\d?)"),
        ("day", r"(?P<year>[12]\d{3})(?P<month>\d\d)(?P<day>\d\d)(?:\.0)?"),
        ("day", r"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)"),
        ("day", r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?(?:~)?(?P<month>[a-z]+)(?:~)?(?P<year>\d{4}|\d\d)"),
        ("day", r"(?P<month>[a-z]+)~(?P<day>\d\d?)(?:st|nd|rd|th)?~(?P<year>\d{4}|\d\d)"),
        ("day", r"(?P<serial>[2-7]\d{4})(?:[.,]\d+)?"),
        ("week", r"(?P<year>\d{4})(?:~)?" + _WEEK),
        ("week", _WEEK + r"~(?P<year>\d{4})"),
        ("quarter", r"(?P<year>\d{4})(?:~)?(?:q|qtr ?|quarter )(?P<quarter>[1-4])"),
        ("quarter", r"(?:q|qtr ?|quarter )(?P<quarter>[1-4])(?:~)?(?P<year>\d{4})"),
        ("month", r"(?P<year>\d{4})(?:[-/ ]m?|m)(?P<month>\d\d?)"),
        ("month", r"(?P<year>\d{4})(?:~)?(?P<month>[a-z]+)\.?"),
        ("month", r"(?P<year>19\d\d|20\d\d)(?P<month>0\d|1[012])"),
        ("month", r"(?P<month>[a-z]+)(?:~)?(?P<year>\d{4}|\d\d)"),
        ("month", r"(?P<month>\d\d?)[-/.](?P<year>\d{4})"),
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
    text = _WEEKDAY.sub("", unaccented(fold(re.sub(TIME + r"\s*$", "", text))).removeprefix("'"))
    text = _FOOTNOTE.sub("", text)
    text = re.sub(r" (?:del?|of) |[年月]", " ", text).removesuffix("日").strip()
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


def week_of(text: str) -> tuple[int, int] | None:
    """The year and the week's number in folded text such as `2019-w07`, whether or not that year has it."""
    matches = (pattern.fullmatch(text) for grain, pattern in _FORMS if grain == "week")
    return next(((int(match["year"]), int(match["week"])) for match in matches if match), None)


def without_affixes(texts: list[str]) -> tuple[list[str], str]:
    """Dates without the words that all of them begin or end with, and those words. Unchanged if that does not help."""
    dated = [text.strip() for text in texts if fold(text) not in NO_DATE]
    prefix, suffix = (os.path.commonprefix([text[::step] for text in dated]) for step in (1, -1))  # noqa: RUF071
    cuts = [[0, *(at.end() for at in re.finditer(r"[\W_]+|[^\W\d_]+", shared))][:12] for shared in (prefix, suffix)]
    for head, tail in sorted(product(*cuts), key=sum) if dated else []:
        cores = (text[head : len(text) - tail] for text in dated)
        # Five digits after a word are a code, not a spreadsheet's serial date.
        if all(read_date(core) and not re.fullmatch(r"\d{5}", core) for core in cores):
            cut = [text if fold(text) in NO_DATE else text.strip()[head : -tail or None] for text in texts]
            return cut, f"{prefix[:head]} {suffix[:tail][::-1]}".strip()
    return texts, ""


def _date(parts: dict[str, str]) -> dt.date | None:
    if "serial" in parts:
        return _EXCEL_EPOCH + dt.timedelta(int(parts["serial"]))
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 69 else 1900
    month = parts.get("month") or str(3 * int(parts.get("quarter", 1)) - 2)
    try:
        if "week" in parts:
            return dt.date.fromisocalendar(year, int(parts["week"]), 1)
        return dt.date(year, month_number(month) or int(month), int(parts.get("day", 1)))
    except ValueError:
        return None
