"""The ways in which a time of day is written."""

import re
from functools import lru_cache

from hts.reading.files.cells import fold

HOUR = 3600
DAY = 24 * HOUR
_CLOCK = r"(?P<hour>\d\d?)(?:(?:[:h]|\.(?=\d\d ?[ap]))(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?)?"
_HALF = r"(?: ?(?P<half>[ap])\.?m?\.?)?"
_UNIT = r"(?: ?(?:h|hrs?|uhr)|\.0)?"
_FORMS = [re.compile(each + _UNIT) for each in (_CLOCK + _HALF, r"(?P<hour>\d\d?)(?P<minute>\d\d)")]
_PREFIX = re.compile(r"^(?:'|(?:hours?|hr|h)[ _]?|(?:1899-12-3[01]|19[07]0-01-01)[ t])")
_RANGE = re.compile(r" ?(?:[-–]|to) ?")
_WORDS = {"midnight": "0", "noon": "12", "midday": "12"}


@lru_cache(maxsize=2**17)
def read_time(text: str) -> int | None:
    """Seconds since midnight, up to 24:00, or None if `text` is no time. A range such as `07-08` gives its start."""
    text = _PREFIX.sub("", fold(text))
    if re.fullmatch(r"0[.,]\d{3,}|0[.,](?:25|5|75)", text):
        # A spreadsheet stores a time as a share of the day.
        return round(float(text.replace(",", ".")) * DAY / 60) * 60
    start, *end = (_WORDS.get(each, each) for each in _RANGE.split(text, 1))
    seconds, until = _seconds(start), _seconds(end[0]) if end else DAY
    if seconds is None or until is None:
        return None
    if end and end[0].endswith("m") and not start.endswith("m"):
        # In 1-2pm and 11-12am, the start is the last such time before the end.
        return (until - (until - seconds) % (12 * HOUR)) % DAY
    return seconds


def _seconds(text: str) -> int | None:
    if not (match := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)):
        return None
    parts = match.groupdict()
    hour, minute, second = (int(parts.get(name) or 0) for name in ("hour", "minute", "second"))
    if parts.get("half") and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"] == "p")
    seconds = hour * HOUR + minute * 60 + min(second, 59)
    return seconds if minute < 60 and second <= 60 and seconds <= DAY else None
