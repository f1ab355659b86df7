"""The period that a file's dates stand for. Rows that are further apart than that are never taken for gaps."""

import re

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import InputError
from hts.options.reading import ReadOptions
from hts.questions import Answer, Question

_SPACINGS = {"day": (1, 4), "week": (7, 7), "fortnight": (14, 14), "month": (28, 31), "quarter": (89, 92)}
"""The least and the most days between rows. Daily rows may skip a long weekend."""
_RUN = {"day": 6, "week": 6, "fortnight": 6, "month": 5, "quarter": 3}
_DAYS = Answer("Each row is one day", {"freq": "day"})
_KNOWN = "hts forecasts hours, days, weeks, months and quarters"


def infer_frequency(dates: pd.DatetimeIndex, grain: str, heading: str, options: ReadOptions) -> Frequency:
    """From the distinct, sorted `dates`, the `grain` that their form implies and the words that they stand under."""
    name, gaps = grain, _gaps(dates)
    if len(dates) > 1 and grain in ("day", "month"):
        if grain == "month" or dates.day.nunique() == 1 or dates.is_month_end.all():
            months = np.gcd.reduce(np.diff(12 * dates.year + dates.month))
            if months % 12 == 0 and len(dates) > 2:
                raise InputError(f"The data are yearly. {_KNOWN}. If the month has its own column, name it in --date.")
            if months not in (1, 3) and len(dates) > 4:
                raise InputError(f"The rows are {months} months apart. {_KNOWN}, so export the counts by one of those.")
            name = "quarter" if months % 3 == 0 else "month"
        elif not (gaps % 7).any():
            name = "week"
        elif len(dates) > 8 and not options.count_rows and options.freq != "day":
            _refuse_slips(dates, gaps)
    if name == "week" or (name == "day" and options.freq != "day"):
        _refuse_other_spacings(gaps)
    return Frequency(name, name == "week" and grain != "week" and dated_by_end(heading, options))


def dated_by_end(heading: str, options: ReadOptions) -> bool:
    return options.week_ending or bool(re.search(r"(?i:end|\bw/?e\b)(?!ar|an)", heading))


def longer_rows(dates: pd.DatetimeIndex, options: ReadOptions) -> pd.DatetimeIndex:
    """Where the spacing changes, the dates of the rows that each hold a period of --freq, or else an error."""
    gaps, runs = _gaps(dates), {}
    for name, (least, most) in _SPACINGS.items():
        fits = (gaps >= least) & (gaps <= most)
        run = np.cumsum(np.diff(fits, prepend=False))
        if (steady := fits & (np.bincount(run)[run] >= _RUN[name])).any():
            runs[name] = np.flatnonzero(steady)
    if len(runs) < 2 or options.freq == "day":
        return dates[:0]
    finer, *_, longer = runs
    summable = len(runs) == 2 and (finer, longer) in {("day", "week"), ("day", "month"), ("month", "quarter")}
    if summable and options.freq == longer:
        return dates[np.union1d(runs[longer], runs[longer] + 1)]
    before, after = sorted((finer, longer), key=lambda name: runs[name][-1])
    change = dates[runs[after][runs[after] > runs[before][-1]][0]]
    ending = " (with --week-ending if weeks are dated by their last day)" if longer == "week" else ""
    answers = [Answer(f"Sum them all into {longer}s", {"freq": longer})] * summable
    answers += [Answer("The same, with weeks dated by their last day", {"freq": longer, "week_ending": True})] * (
        summable and longer == "week"
    )
    answers += [Answer(f"Use only the rows from {change:%Y-%m-%d}", {"since": f"{change:%Y-%m-%d}"})]
    answers += [_DAYS] * (finer == "day")
    text = f"The rows are a {before} apart at first, and then a {after}. How should they be read?"
    raise InputError(
        f"The rows are a {before} apart at first, and a {after} apart from {change:%Y-%m-%d}. Pass "
        + (f"--freq {longer} to sum them all into {longer}s{ending}, or " if summable else "")
        + f"--since {change:%Y-%m-%d} to use the later ones alone."
        + (" If each row really is one day, pass --freq day." if finer == "day" else ""),
        question=Question(text, tuple(answers)),
    )


def _gaps(dates: pd.DatetimeIndex) -> np.ndarray:
    return np.diff(dates.to_numpy()).astype("timedelta64[D]").astype(int)


def _refuse_other_spacings(gaps: np.ndarray) -> None:
    if len(gaps) < 3 or (usual := int(np.sort(gaps)[len(gaps) // 2])) <= 7:
        return
    # Halves of months, and months of four or five weeks, are a little uneven.
    steady = np.abs(gaps - usual) <= (usual / 4 if len(gaps) > 6 else 0)
    if steady.mean() >= 0.8:
        apart = f"{usual // 7} weeks" if usual % 7 == 0 else f"{usual} days"
        raise InputError(
            f"The rows are {'about ' * bool(np.ptp(gaps))}{apart} apart. {_KNOWN}, so export the counts by one of "
            "those. If there was truly no demand between the rows, add rows with a count of 0."
        )


def _refuse_slips(dates: pd.DatetimeIndex, gaps: np.ndarray) -> None:
    """Weekly or monthly data with a date out of step would otherwise be read as days, nearly all empty."""
    for name, phase, least in (("weekly", dates.dayofweek, 7), ("monthly", dates.day, 28)):
        usual = np.bincount(phase).argmax()
        if np.median(gaps) >= least and (phase == usual).mean() >= 0.8:
            raise InputError(
                f"The data look {name}, but {dates[phase != usual][0]:%Y-%m-%d} is out of step with the other dates. "
                "Correct it, or pass --freq day if they really are days.",
                question=Question(f"The dates are nearly {name}, but not all. Is each row one day?", (_DAYS,)),
            )
