"""Columns of times of day, and the changes of the local clock."""

import numpy as np
import pandas as pd
import pyarrow as pa

from hts.reading.files.cells import BLANKS, TOTAL_WORDS, CellError, encode, fold, whole
from hts.reading.values.time_forms import DAY, HOUR, read_time

# One zone for each rule by which clocks are, or lately were, changed.
_RULES = (
    *("Europe/London", "Europe/Berlin", "Europe/Helsinki", "Europe/Chisinau", "Atlantic/Azores", "America/New_York"),
    *("America/Mexico_City", "America/Havana", "America/Santiago", "America/Sao_Paulo", "America/Asuncion"),
    *("Australia/Sydney", "Pacific/Auckland", "Asia/Jerusalem", "Asia/Beirut", "Asia/Tehran", "Africa/Cairo"),
)
_EVIDENCE = 4.0
"""The log likelihood ratio at which the counts are held to follow a rule."""
_DAY = pd.Timedelta(days=1)
_WEEKS_AROUND = np.array([-4, -3, -2, -1, 1, 2, 3, 4])


def parse_times(column: pa.ChunkedArray) -> tuple[np.ndarray, list[str]]:
    """timedelta64[s] since midnight, with NaT for a blank or the word Total, and remarks."""
    codes, texts = encode(column)
    texts = list(map(whole, texts))
    digits = np.array([len(text) * text.isdecimal() for text in texts])
    # Where most times are numbers such as 1430, 5 is five past midnight. Among hours, one such number is a slip.
    packed = 2 * (digits[codes] > 2).sum() > (digits[codes] > 0).sum()
    width = 6 if 2 * (digits[codes] > 4).sum() > (digits[codes] > 0).sum() else 4
    seconds = [
        read_time(text.zfill(width)[:4] if packed and count else text) if count <= (width if packed else 2) else None
        for text, count in zip(texts, digits, strict=True)
    ]
    for code, text in enumerate(texts):
        if seconds[code] is None and fold(text) not in BLANKS | TOTAL_WORDS:
            fault = f"'{text[:40]}' is not a time of day. Write it as 14:00, 2 PM or 14"
            raise CellError(int((codes == code).argmax()), fault)
    times, remarks = np.array(seconds, "timedelta64[s]"), []
    bare = {text for text in texts if text.isdecimal()}
    if "1" in bare <= {"0", "1"} and 2 * (digits[codes] > 0).sum() < (~np.isnat(times))[codes].sum():
        times[np.array(texts) == "1"] = DAY
        remarks.append("a bare 1 among times is read as 24:00, which is how a spreadsheet stores that")
    known = sorted({each for each in seconds if each is not None})
    if known[-1:] == [DAY] and known[0] and not any(each % HOUR for each in known):
        times -= np.timedelta64(min(np.diff([0, *known])), "s")
        remarks.append("the hours run to 24 and have no 0, so each is read as the end of its period")
    return times[codes], remarks


def in_zone(clock: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    """Local times as instants. A skipped time moves on; a repeated one is its first passing."""
    return clock.tz_localize(zone, ambiguous=np.ones(len(clock), bool), nonexistent="shift_forward")


def _changed_hours(hours: pd.DatetimeIndex, zone: str) -> tuple[np.ndarray, np.ndarray]:
    """Masks of an unbroken run of local `hours`: those that the zone's clocks skip, and that they repeat."""
    midnights = pd.date_range(hours[0].normalize() - 2 * _DAY, hours[-1] + 3 * _DAY, tz="UTC")
    offsets = midnights.tz_convert(zone).tz_localize(None) - midnights.tz_localize(None)
    # Only the hours around a day on which the offset moves are looked up, since that is slow.
    days = midnights[:-1][offsets[1:] != offsets[:-1]].tz_localize(None)
    near = (hours.searchsorted(days - _DAY)[:, None] + np.arange(3 * 24)).clip(max=len(hours) - 1).ravel()
    (skipped, repeated), clock = np.zeros((2, len(hours)), bool), hours[near]
    skipped[near] = clock.tz_localize(zone, ambiguous=np.ones(len(near), bool), nonexistent="NaT").isna()
    repeated[near] = clock.tz_localize(zone, ambiguous="NaT", nonexistent="shift_forward").isna()
    return skipped, repeated


def find_clock_changes(hours: pd.DatetimeIndex, totals: np.ndarray) -> np.ndarray:
    """A mask of the `hours`, which have no zone, that were skipped or doubled under the rule that fits `totals` best.

    With m the usual count at that hour of the week, a skipped hour is Poisson(m / 20), since a few records are
    misdated, and a doubled one Poisson(2m). The log likelihood ratio of a count y at rate r m is y log r - (r - 1) m.
    """
    best, found = _EVIDENCE, np.zeros(len(hours), bool)
    for zone in _RULES:
        skipped, doubled = _changed_hours(hours, zone)
        at = np.flatnonzero(skipped | doubled)
        around = at[:, None] + 7 * 24 * _WEEKS_AROUND if len(hours) > 14 * 24 else at[:, None] + 24 * _WEEKS_AROUND
        nearby = np.where((around >= 0) & (around < len(hours)), totals[around.clip(0, len(hours) - 1)], np.nan)
        usual, rate = pd.DataFrame(nearby).mean(axis=1).to_numpy(), np.where(skipped[at], 1 / 20, 2)
        evidence = np.nansum(np.nan_to_num(totals[at]) * np.log(rate) - (rate - 1) * usual)
        if evidence > best:
            best, found = evidence, skipped | doubled
    return found
