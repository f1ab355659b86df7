"""The runs of steps that totals are taken over."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency, on_the_clock
from hts.data.shifts import Shifts, clock
from hts.errors import InputError
from hts.options.lengths import MONTHS

_RULES = {"day": "D", "week": "W-SUN", "month": "M", "quarter": "Q-{}", "year": "Y-{}"}
"""As pandas names them, with the last month of the financial year."""
_SUMS_OF_LONGER = {"month": ("quarter", "year"), "quarter": ("year",)}


class Window(NamedTuple):
    period: str
    """`shift`, `day`, `week` (Monday to Sunday), `month`, `quarter`, `year` or `horizon`."""
    steps: range
    whole: bool
    """Whether the horizon holds all of it."""
    shift: str = ""


def windows_over(
    future: pd.DatetimeIndex, freq: Frequency, periods: Iterable[str], shifts: Shifts | None = None, year_start: int = 1
) -> list[Window]:
    # A block whose first hour the clocks skip still belongs where it would have begun.
    edges = on_the_clock(future.append(freq.following(future[-1], 1))).floor(f"{freq.hours or 24}h")
    if freq.name in _SUMS_OF_LONGER:
        edges = freq.first_days(edges)
    windows = []
    for period in periods:
        if period == "horizon":
            windows.append(Window(period, range(len(future)), True))
            continue
        if period == "shift":
            assert shifts
            worked = shifts.occurrences(edges[0], edges[-1])
            begins, ends, names = worked["begin"], worked["end"], [shifts.names[kind] for kind in worked["kind"]]
        else:
            labels = edges[:-1].to_period(_RULES[period].format(MONTHS[year_start - 2][:3].upper())).unique()
            begins, ends, names = labels.start_time, (labels + 1).start_time, [""] * len(labels)
        starts, stops = edges[:-1].searchsorted(begins), edges[:-1].searchsorted(ends)
        whole = np.asarray((begins >= edges[0]) & (ends <= edges[-1])).tolist()
        windows += [
            Window(period, range(start, stop), is_whole, name)
            for start, stop, is_whole, name in zip(starts, stops, whole, names, strict=True)
            if stop > start
        ]
    return windows


def require_summable(periods: Iterable[str], freq: Frequency, shifts: Shifts | None, year_start: int = 1) -> None:
    for period in periods:
        if period != "shift":
            if freq.name == "quarter" and period == "year" and year_start % 3 != 1:
                raise InputError(
                    f"--year-start {MONTHS[year_start - 1]} falls within a quarter. Name one that starts it."
                )
            if freq.days > 1 and period not in _SUMS_OF_LONGER.get(freq.name, ()):
                raise InputError(f"--totals {period} sums days, but these data are by {freq.name}. Leave it out.")
            continue
        if not freq.hours:
            raise InputError(f"--totals shift sums hours, but these data are by {freq.name}. Add --freq hour.")
        if shifts is None:
            raise InputError("--totals shift needs --shifts, a file of shift,start,hours.")
        finer = ", or use --freq hour" if freq.hours > 1 else ""
        for name, start, length in zip(shifts.names, shifts.start, shifts.length, strict=True):
            if start % (60 * freq.hours) or length % (60 * freq.hours):
                raise InputError(
                    f"{shifts.name}: the shift '{name}' runs from {clock(start)} to {clock(start + length)}, but "
                    f"--totals shift sums whole {freq.noun}s. Round its times{finer}."
                )
