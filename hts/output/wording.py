"""Words and number formats that the documents share."""

import re
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import is_warning
from hts.structure import ALL

MADE_UP = "These data are made up. They describe no real service."
ADDING_UP = (
    "Expected values add up from one level to the next. Ranges, and the capacity that they call for, do not: "
    "parts seldom peak together, so the whole needs less than the sum of its parts."
)
RANGES = {"mean": "Expected", "q05": "Low (5%)", "q50": "Middle (50%)", "q95": "High (95%)"}
_OFFSET = re.compile(r"(?<!')(\d{4}-\d\d-\d\d \d\d:\d\d)[+-]\d\d:\d\d")


def frequency_of(record: dict[str, Any]) -> Frequency:
    return Frequency(record["data"]["freq"], record["data"].get("week_ending", False))


def banners(record: dict[str, Any]) -> list[str]:
    """What no reader may miss."""
    return cautions(record) + [without_offsets(note) for note in record["notes"] if is_warning(note)]


def cautions(record: dict[str, Any]) -> list[str]:
    """Why a run is not an ordinary forecast of a real service."""
    said = {
        "made_up": MADE_UP,
        "look_ahead": "This run looked ahead: its models were told the weather that followed, as no real forecast is.",
        "overrides": "This forecast was changed by hand with --overrides, so it is not the models' alone.",
    }
    marks = record | record["settings"]
    return [text for mark, text in said.items() if marks.get(mark)]


def series_names(table: pd.DataFrame, keys: list[str]) -> list[str]:
    """From those of the `keys` that the table has."""
    labels = table.filter(keys).to_numpy()
    return [" · ".join(label for label in row if label != ALL) or "Whole service" for row in labels]


def figure(value: float) -> str:
    """Whole where it is large, and three significant figures otherwise."""
    if np.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def signed(value: float) -> str:
    return ("+" if value > 0 else "−" if value < 0 else "") + figure(abs(value))


def has_sign(heading: str) -> bool:
    """Whether a column holds differences, which are shown with a plus or a minus."""
    return heading.startswith("Change") or "against" in heading.lower()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 or noun == 'series' else 's'}"


def percent(share: float, decimals: int = 1) -> str:
    return "–" if np.isnan(share) else f"{share:.{decimals}%}"


def day(date: Any) -> str:
    """With its time, unless that is midnight."""
    stamp = pd.Timestamp(date)
    return f"{stamp.day} {stamp:%b %Y %H:%M}".removesuffix(" 00:00")


def period(date: Any, freq: Frequency) -> str:
    """One period's name: `5 Aug 2019 14:00`, `5 Aug 2019`, `Aug 2019` or `Jul–Sep 2019`. A week goes by its date."""
    stamp = pd.Timestamp(date)
    if freq.days > 7:
        return freq.say(stamp)
    return f"{stamp.day} {stamp:%b %Y %H:%M}" if freq.hours else day(stamp)


def up_to(date: Any, freq: Frequency) -> str:
    """How far data reach whose last period has this date."""
    if freq.days <= 1:
        return period(date, freq)
    last = freq.last_days(pd.DatetimeIndex([date]))[0]
    return day(last) if freq.name == "week" else f"{last:%b %Y}"


def span(first: Any, last: Any, freq: Frequency) -> str:
    """The time that the periods from `first` to `last` cover: `5 Aug to 1 Sep 2019`, or `Apr 2019 to Mar 2020`."""
    start, end = pd.Timestamp(first).tz_localize(None), pd.Timestamp(last).tz_localize(None)
    if freq.hours and (start.hour or end.hour + freq.hours < 24):
        opening, closing = period(start, freq), f"{end.hour - end.hour % freq.hours + freq.hours:02}:00"
        if start.date() == end.date():
            return f"{opening} to {closing}"
        return f"{opening.replace(f' {end.year} ', ' ')} to {day(end.normalize())} {closing}"
    start, end = freq.first_days(pd.DatetimeIndex([start]))[0], freq.last_days(pd.DatetimeIndex([end]))[0]
    in_months = start.is_month_start and end.is_month_end
    opening, closing = (f"{each:%b %Y}" if in_months else day(each.normalize()) for each in (start, end))
    if opening == closing:
        return opening
    return f"{opening.removesuffix(f' {end:%b %Y}').removesuffix(f' {end.year}')} to {closing}"


def without_offsets(stored: str) -> str:
    """Times as the local clock showed them, since `08:00-05:00` looks like a range. Quoted text stays as it is."""
    return _OFFSET.sub(r"\1", stored)


def change(ratio: float) -> str:
    """Such as `4.2% more`."""
    return f"{abs(ratio - 1):.1%} {'more' if ratio >= 1 else 'less'}"


def level(name: str) -> str:
    """A level's formula for the eye."""
    return name.replace("*", " × ").replace("/", " › ").replace("_", " ").replace("`", "")


def lead_steps(freq: Frequency, horizon: int) -> tuple[str, int]:
    """The unit in which a chart counts leads, and the periods in one."""
    days = horizon * freq.days
    if freq.days < 7 and days > 14:
        return "week", round(7 / freq.days)
    return ("day", round(1 / freq.days)) if freq.days < 1 and days > 2 else (freq.noun, 1)
