"""A chart over time as the parts of an SVG drawing.

The reports' charts need scripts and 5 MB of Plotly. These show in an email's preview, and weigh a few kilobytes.
Places are hundredths of the drawing's width and height, so that it fits any page while its text keeps its size.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency, on_the_clock
from hts.output.wording import figure, period

_TICKS = 4


def plot(
    freq: Frequency, lines: Mapping[tuple[str, str], pd.Series], band: pd.DataFrame | None = None
) -> dict[str, Any] | None:
    """`lines` are by name and style. They and the `band`, of `q05` and `q95`, are indexed by date."""
    lines = {key: values for key, values in lines.items() if values.notna().any()}
    if not lines:
        return None
    drawn = pd.concat([*lines.values(), *([] if band is None else [band["q05"], band["q95"]])])
    dates, levels = pd.DatetimeIndex(drawn.index.unique().sort_values()), _round_levels(drawn.min(), drawn.max())

    def across(values: pd.Series | pd.DataFrame) -> np.ndarray:
        return 100 * dates.get_indexer(values.index) / max(len(dates) - 1, 1)

    def up(values: Any) -> np.ndarray:
        return 100 * (levels[-1] - np.asarray(values, float)) / (levels[-1] - levels[0])

    return {
        "lines": [(name, style, _path(across(values), up(values))) for (name, style), values in lines.items()],
        "band": "" if band is None or band.empty else _outline(across(band), up(band["q05"]), up(band["q95"])),
        "levels": [(round(y, 1), figure(level)) for y, level in zip(up(levels), levels, strict=True)],
        "dates": [(round(100 * at / max(len(dates) - 1, 1), 1), text) for at, text in _date_marks(dates, freq)],
    }


def _round_levels(low: float, high: float) -> np.ndarray:
    """Multiples of one, two or five times a power of ten, that hold the range."""
    reach = (high - low or abs(high) or 1) / _TICKS
    step = next(each for each in 10 ** np.floor(np.log10(reach)) * np.array([1, 2, 5, 10]) if each >= reach)
    first = np.floor(low / step)
    return step * np.arange(first, max(np.ceil(high / step), first + 1) + 1)


def _date_marks(dates: pd.DatetimeIndex, freq: Frequency) -> list[tuple[int, str]]:
    """At midnights for hours, and at Mondays for days, if there are enough of them."""
    clock = on_the_clock(dates)
    at = np.flatnonzero(clock.hour == 0 if freq.hours else (clock.dayofweek == 0) | (freq.name != "day"))
    if len(at) < 2:
        at = np.arange(len(dates))
    marked = at[:: -(-len(at) // (_TICKS + 1))].tolist()
    if freq.days > 7 or dates[-1] - dates[0] > pd.Timedelta(days=330):
        return [(each, period(clock[each], freq if freq.days > 7 else Frequency("month"))) for each in marked]
    return [(each, f"{clock[each].day} {clock[each]:%b %H:%M}".removesuffix(" 00:00")) for each in marked]


def _path(x: np.ndarray, y: np.ndarray) -> str:
    """A gap breaks the line, and `h0` makes a point that stands alone show as a dot."""
    known = ~np.isnan(y)
    starts = known & ~np.r_[False, known[:-1]]
    points = zip(x[known], y[known], starts[known], strict=True)
    return "".join(f"M{a:.2f} {b:.1f}h0" if start else f"L{a:.2f} {b:.1f}" for a, b, start in points)


def _outline(x: np.ndarray, low: np.ndarray, high: np.ndarray) -> str:
    if len(x) == 1:
        x, low, high = x + np.array([-1, 1]), low.repeat(2), high.repeat(2)
    return _path(np.r_[x, x[::-1]], np.r_[low, high[::-1]]) + "Z"
