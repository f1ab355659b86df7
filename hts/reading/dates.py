"""A column of dates or timestamps, as local days. Day or month first is decided once, from all of it."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hts.errors import InputError
from hts.options.reading import DialectOptions
from hts.reading.cells import BLANKS, CellError, encode, fold, is_text
from hts.reading.date_forms import TIME, read_date

TOTAL_WORDS = frozenset({"all", "(all)", "total", "totals", "grand total", "overall", "<aggregated>"})
_STAMP = rf"^\s*(?P<day>.*?)(?:{TIME})?\s*$"
_UTC = {"z", "utc", "+00", "+0000", "+00:00"}


@dataclass(frozen=True, eq=False)
class Days:
    values: np.ndarray
    """datetime64[D], with NaT for a blank or the word Total."""
    grain: str = "day"
    """The period that the form of writing implies, as `2019 Q1` does."""
    remarks: list[str] = field(default_factory=list)


def parse_days(column: pa.ChunkedArray, dialect: DialectOptions) -> Days:
    zone = _zone(dialect.timezone)
    if is_text(column):
        # Arrow's own parser is by far the fastest, and takes only ISO forms.
        blanked = pc.if_else(pc.equal(column, ""), None, column)
        for kind in (pa.timestamp("us"), *([pa.timestamp("us", "UTC")] if zone else [])):
            with suppress(pa.ArrowInvalid):
                column = blanked.slice(0, 100).cast(kind) and blanked.cast(kind)
                break
    if pa.types.is_timestamp(column.type):
        return Days(_local_days(pd.DatetimeIndex(column.to_pandas(coerce_temporal_nanoseconds=False)), zone))
    if pa.types.is_date(column.type):
        return Days(column.cast(pa.date32()).to_numpy().astype("datetime64[D]"))
    if not is_text(column) or not pc.any(pc.match_substring(column, ":")).as_py():
        return _written_days(column, dialect)

    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        parts = pa.chunked_array(pool.map(partial(pc.extract_regex, pattern=_STAMP), column.fill_null("").chunks))
    days = _written_days(pc.struct_field(parts, "day"), dialect)
    zone_codes, zones = encode(pc.struct_field(parts, "zone"))
    if not any(zones):
        return days
    time_codes, times = encode(pc.struct_field(parts, "time"))
    clock = pd.to_datetime([f"1970-01-01 {time.replace(',', '.')}" for time in times], format="mixed", errors="coerce")
    seconds = clock.to_numpy().astype("datetime64[s]") - np.datetime64(0, "s")
    if zone is None:
        if {each.casefold() for each in zones if each} <= _UTC and seconds.any():
            raise CellError(int(np.array(zones, bool)[zone_codes].argmax()), _NEEDS_ZONE)
        return Days(days.values, remarks=[*days.remarks, "timestamps fall on the day as written, with no --timezone"])
    offsets = np.array([_offset_minutes(each) for each in zones], "timedelta64[m]")
    instants = pd.DatetimeIndex(days.values + seconds[time_codes] - offsets[zone_codes], tz="UTC")
    return Days(
        np.where(np.array(zones, bool)[zone_codes], _local_days(instants, zone), days.values),
        remarks=days.remarks,
    )


_NEEDS_ZONE = "the times are in UTC, which may not be the service's day. Pass --timezone, such as Europe/London or UTC"


def _zone(name: str | None) -> ZoneInfo | None:
    try:
        return None if name is None else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"--timezone '{name}' is not known. Use a name such as Europe/London.") from None


def _offset_minutes(zone: str) -> int:
    digits = zone[1:].replace(":", "").ljust(4, "0")
    return int(zone[0] + "1") * (60 * int(digits[:2]) + int(digits[2:])) if zone[:1] in ("+", "-") else 0


def _local_days(stamps: pd.DatetimeIndex, zone: ZoneInfo | None) -> np.ndarray:
    if stamps.tz is not None and zone is not None:
        stamps = stamps.tz_convert(zone)
    elif str(stamps.tz) == "UTC" and (timed := stamps > stamps.normalize()).any():
        raise CellError(int(timed.argmax()), _NEEDS_ZONE)
    return stamps.tz_localize(None).to_numpy().astype("datetime64[D]")


def _written_days(column: pa.ChunkedArray, dialect: DialectOptions) -> Days:
    codes, texts = encode(column)
    readings = [read_date(text) for text in texts]

    def fault(code: int, message: str) -> CellError:
        return CellError(int((codes == code).argmax()), f"'{texts[code][:40]}' {message}")

    for code, reading in enumerate(readings):
        if reading is None and fold(texts[code]) not in BLANKS | TOTAL_WORDS:
            raise fault(code, "is not a date. Correct it, leave it blank, or name another column with --date")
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
        return Days(orders["day-first"][codes], grain)
    fitting = [dialect.date_order] if dialect.date_order else sorted(orders, key=lambda each: len(impossible[each]))
    if len(wrong := impossible[fitting[0]]):
        cause = "as --date-order says" if dialect.date_order else "as other rows are"
        raise fault(wrong[0], f"cannot be {fitting[0]}, {cause}. Write all dates in one order")
    if len(fitting) == 2 and not len(impossible[fitting[1]]):
        fitting = [order for order in fitting if _evenly_spaced(orders[order][dated])]
        if len(fitting) != 1:
            mend = "Pass --date-order day-first or --date-order month-first, or write dates as 2024-02-01"
            raise fault(open_to_doubt[0], f"could be day or month first, and no row settles it. {mend}")
    return Days(orders[fitting[0]][codes], grain, [f"dates are read {fitting[0]}"])


def _evenly_spaced(days: np.ndarray) -> bool:
    steps = np.diff(np.unique(days)).astype(int)
    return len(steps) >= 3 and bool((steps == steps[0]).all() or (steps.min() >= 28 and np.ptp(steps) <= 3))
