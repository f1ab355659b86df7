"""Words and number formats that the documents share."""

from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import is_warning
from hts.structure import ALL

ADDING_UP = (
    "Expected values add up from one level to the next. Ranges, and the capacity that they call for, do not: "
    "parts seldom peak together, so the whole needs less than the sum of its parts."
)


def banners(record: dict[str, Any]) -> list[str]:
    """What no reader may miss."""
    said = {
        "made_up": "These data are made up. They describe no real service.",
        "look_ahead": "This run looked ahead: its models were told the weather that followed, as no real forecast is.",
        "overrides": "This forecast was changed by hand with --overrides, so it is not the models' alone.",
    }
    marks = record | record["settings"]
    return [text for mark, text in said.items() if marks.get(mark)] + list(filter(is_warning, record["notes"]))


def series_names(table: pd.DataFrame, keys: list[str]) -> list[str]:
    """From those of the `keys` that the table has."""
    labels = table.filter(keys).to_numpy()
    return [" · ".join(label for label in row if label != ALL) or "Whole service" for row in labels]


def figure(value: float) -> str:
    """Whole where it is large, and three significant figures otherwise."""
    if np.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def percent(share: float, decimals: int = 1) -> str:
    return "–" if np.isnan(share) else f"{share:.{decimals}%}"


def day(date: Any) -> str:
    """With its time, unless that is midnight."""
    stamp = pd.Timestamp(date)
    return f"{stamp.day} {stamp:%b %Y %H:%M}".removesuffix(" 00:00")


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
