"""A column of dates or timestamps, as local days and times. Day or month first is decided once, from all of it."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.questions import Answer, Question
from hts.reading.files.cells import NO_DATE, TOTAL_LIKE, CellError, encode, fold, is_text
from hts.reading.files.date_forms import TIME, read_date, without_affixes
from hts.reading.files.notes import guess
from hts.reading.values.clock import in_zone
from hts.reading.values.time_forms import DAY, read_time

_STAMP = rf"(?s)^\s*(?P<day>.*?)(?:{TIME})?\s*$"
_UTC = re.compile(r"(?:etc/)?(?:z|utc|uct|gmt[-+]?0?|greenwich|universal|zulu)|(?:utc)?[-+]00(?::?00)?", re.IGNORECASE)
_NEEDS_ZONE = "the times are in UTC, which may not be the service's day. Pass --timezone, such as Europe/London or UTC"
_WHICH_ZONE = Question("The times are in UTC. Which time zone is the service in?", option="timezone")


@dataclass(frozen=True, eq=False)
class Days:
    values: np.ndarray
    """datetime64[D], with NaT for a blank or the word Total."""
    grain: str = "day"
    """The period that the form of writing implies, as `2019 Q1` does."""
    remarks: list[str] = field(default_factory=list)
    times: np.ndarray | None = None
    """timedelta64[s] since midnight on the local clock, if they were asked for and the column has any."""
    offsets: np.ndarray | None = None
    """timedelta64[s] of the local clock ahead of UTC, where the column gives one and the service's zone is known."""
    affix: str = ""
    """The words that every date is written with, such as `Week ending`."""

    @cached_property
    def clock(self) -> pd.DatetimeIndex:
        """What the local clock showed."""
        return pd.DatetimeIndex(self.values.astype("datetime64[s]") + (0 if self.times is None else self.times))

    def moments(self, zone: str | None) -> pd.DatetimeIndex:
        """In the zone, if there is one. With no offset, a time that the clocks repeat is its first passing."""
        if zone is None:
            return self.clock
        instants = in_zone(self.clock, zone).tz_convert(None)
        if self.offsets is not None:
            instants = instants.where(np.isnat(self.offsets), self.clock - self.offsets)
        return instants.tz_localize("UTC").tz_convert(zone)


def parse_days(column: pa.ChunkedArray, dialect: DialectOptions, *, timed: bool = False) -> Days:
    """The times of day are read only if `timed`."""
    zone = _zone(dialect.timezone)
    column = typed_if_iso(column, zoned=zone is not None, timed=timed)
    if pa.types.is_integer(column.type) and 10**11 < (pc.min(column).as_py() or 0) < 10**13:
        # JSON has no dates, and its writers count milliseconds.
        column = column.cast(pa.int64()).cast(pa.timestamp("ms", "UTC"))
    if pa.types.is_timestamp(column.type):
        return _local(pd.DatetimeIndex(column.to_pandas(coerce_temporal_nanoseconds=False)), zone, timed)
    if pa.types.is_date(column.type):
        return Days(column.cast(pa.date32()).to_numpy().astype("datetime64[D]"))
    if not is_text(column) or not pc.any(pc.match_substring(column, ":")).as_py():
        days = _written_days(column, dialect)
        return _with_fractions(days, column) if timed else days

    parts = split_stamps(column)
    days = _written_days(pc.struct_field(parts, "day"), dialect)
    zone_codes, zones = encode(pc.struct_field(parts, "zone"))
    if not any(zones) and not timed:
        return days
    times = _times(pc.struct_field(parts, "time"))
    if timed and not (times == np.timedelta64(0)).any():
        # Spreadsheets write midnight as the date alone.
        times[np.isnat(times) & ~np.isnat(days.values)] = 0
    days, zoned = replace(days, times=times if timed else None), np.array(zones, bool)[zone_codes]
    if not zoned.any():
        return days
    if zone is None:
        if all(_UTC.fullmatch(each) for each in zones if each) and (times > np.timedelta64(0)).any():
            raise CellError(int(zoned.argmax()), _NEEDS_ZONE, _WHICH_ZONE)
        return replace(days, remarks=[*days.remarks, "timestamps fall on the day as written, with no --timezone"])
    offsets = np.array([_offset_minutes(each) for each in zones], "timedelta64[m]")
    local = _local(pd.DatetimeIndex(days.values + times - offsets[zone_codes], tz="UTC"), zone, timed=True)
    assert local.times is not None and local.offsets is not None
    days = replace(days, values=np.where(zoned, local.values, days.values))
    if not timed:
        return days
    unknown = np.timedelta64("NaT", "s")
    return replace(days, times=np.where(zoned, local.times, times), offsets=np.where(zoned, local.offsets, unknown))


def typed_if_iso(column: pa.ChunkedArray, *, zoned: bool, timed: bool) -> pa.ChunkedArray:
    """Timestamps, if the column is text that Arrow's own parser takes. It is by far the fastest."""
    if not is_text(column):
        return column
    empty = pc.equal(column, "")
    blanked = pc.if_else(empty, None, column) if pc.any(empty).as_py() else column
    if timed and pc.any(pc.less_equal(pc.binary_length(blanked), len("2024-01-01"))).as_py():
        return column
    for kind in (pa.timestamp("us"), *([pa.timestamp("us", "UTC")] if zoned else [])):
        with suppress(pa.ArrowInvalid):
            return blanked.slice(0, 100).cast(kind) and blanked.cast(kind)
    return column


def split_stamps(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Structs of the `day`, `time` and `zone` as they are written."""
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        return pa.chunked_array(pool.map(partial(pc.extract_regex, pattern=_STAMP), column.fill_null("").chunks))


def _times(column: pa.ChunkedArray) -> np.ndarray:
    codes, texts = encode(pc.replace_substring_regex(column, r"[.,]\d+", ""))
    seconds = [read_time(text) for text in texts]
    if wrong := [code for code, text in enumerate(texts) if text and seconds[code] is None]:
        raise CellError(int((codes == wrong[0]).argmax()), f"'{texts[wrong[0]]}' is not a time of day. Correct it")
    return np.array(seconds, "timedelta64[s]")[codes]


def _with_fractions(days: Days, column: pa.ChunkedArray) -> Days:
    """A spreadsheet's serial number, such as 43518.75, holds the time as a share of the day."""
    codes, texts = encode(column)
    shares = [float(f"0.{match[1]}") if (match := re.fullmatch(r"\d{5}[.,](\d+)", text)) else 0 for text in texts]
    if not any(shares):
        return days
    return replace(days, times=(60 * np.round(np.array(shares) * DAY / 60)).astype("timedelta64[s]")[codes])


def _zone(name: str | None) -> str | None:
    try:
        return None if name is None else ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        question = Question(f"No time zone is called {name}. Which is the service in?", option="timezone")
        message = f"--timezone '{name}' is not known. Use a name such as Europe/London."
        raise InputError(message, question=question) from None


def _offset_minutes(zone: str) -> int:
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return int(zone[0] + "1") * (60 * int(digits[:2]) + int(digits[2:])) if zone[:1] in ("+", "-") else 0


def _local(stamps: pd.DatetimeIndex, zone: str | None, timed: bool) -> Days:
    if stamps.tz is not None and zone is not None:
        stamps = stamps.tz_convert(zone)
    elif _UTC.fullmatch(str(stamps.tz)) and (with_time := stamps > stamps.normalize()).any():
        raise CellError(int(with_time.argmax()), _NEEDS_ZONE, _WHICH_ZONE)
    clock = stamps.tz_localize(None).to_numpy()
    days = clock.astype("datetime64[D]")
    if not timed:
        return Days(days)
    offsets = (clock - stamps.tz_convert(None).to_numpy()).astype("timedelta64[s]") if stamps.tz and zone else None
    return Days(days, times=(clock - days).astype("timedelta64[s]"), offsets=offsets)


def _written_days(column: pa.ChunkedArray, dialect: DialectOptions) -> Days:
    codes, texts = encode(column)
    readings, affix = [read_date(text) for text in texts], ""
    if not any(readings):
        cores, affix = without_affixes(texts)
        readings = [read_date(core) for core in cores]

    def fault(code: int, message: str, question: Question | None = None) -> CellError:
        return CellError(int((codes == code).argmax()), f"'{texts[code][:40]}' {message}", question)

    for code, reading in enumerate(readings):
        if reading is None and fold(texts[code]) not in NO_DATE and not TOTAL_LIKE.search(fold(texts[code])):
            raise fault(
                code,
                "is not a date. Correct it, leave it blank, name another column with --date, or pass --date-format",
                Question(f"{texts[code][:40]} is not read as a date. What form do the dates have?", (), "date_format"),
            )
    grains = [reading.grain if reading else None for reading in readings]
    grain = max(sorted(set(filter(None, grains))), key=grains.count, default="day")
    if odd := [code for code, each in enumerate(grains) if each not in (None, grain)]:
        raise fault(odd[0], f"is a {grains[odd[0]]}, but the other dates are {grain}s. Write them all one way")

    orders = {
        order: np.array([reading and reading[index] for reading in readings], "datetime64[D]")
        for index, order in enumerate(("day-first", "month-first"))
    }
    dated = np.array([reading is not None for reading in readings])
    impossible = {order: np.flatnonzero(dated & np.isnat(days)) for order, days in orders.items()}
    if not len(open_to_doubt := np.flatnonzero(dated & (orders["day-first"] != orders["month-first"]))):
        return Days(orders["day-first"][codes], grain, affix=affix)
    fitting = [dialect.date_order] if dialect.date_order else sorted(orders, key=lambda each: len(impossible[each]))
    if len(wrong := impossible[fitting[0]]):
        cause = "as --date-order says" if dialect.date_order else "as other rows are"
        other = [Answer(f"Yes, {each}", {"date_order": each}) for each in orders if not len(impossible[each])]
        question = Question(f"{texts[wrong[0]]} cannot be {fitting[0]}. Are dates the other way round?", tuple(other))
        raise fault(
            wrong[0], f"cannot be {fitting[0]}, {cause}. Write all dates in one order", question if other else None
        )
    if len(fitting) == 2 and not len(impossible[fitting[1]]):
        fitting = [order for order in fitting if _evenly_spaced(orders[order][dated])]
        if len(fitting) != 1:
            mend = "Pass --date-order day-first or --date-order month-first, or write dates as 2024-02-01"
            code = open_to_doubt[0]
            question = _which_order(texts[code], {order: pd.Timestamp(days[code]) for order, days in orders.items()})
            raise fault(code, f"could be day or month first, and no row settles it. {mend}", question)
    remark = f"dates are read {fitting[0]}"
    remarks = [remark if dialect.date_order else guess(remark, date_order=fitting[0])]
    return Days(orders[fitting[0]][codes], grain, remarks, affix=affix)


def _which_order(text: str, readings: dict[str, pd.Timestamp]) -> Question:
    months = " or ".join(day.month_name() for day in sorted(readings.values()))
    answers = (
        Answer(f"{day.day} {day.month_name()} {day.year}", {"date_order": each}) for each, day in readings.items()
    )
    return Question(f"Is {text.strip()} in {months}?", tuple(answers))


def _evenly_spaced(days: np.ndarray) -> bool:
    steps = np.diff(np.unique(days)).astype(int)
    return len(steps) >= 3 and bool((steps == steps[0]).all() or (steps.min() >= 28 and np.ptp(steps) <= 3))
