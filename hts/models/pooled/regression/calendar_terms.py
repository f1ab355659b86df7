"""The calendar's regressors: weekdays, the year, the month, holidays and dates that stand out."""

import numpy as np
import pandas as pd

from hts.models.design import fourier_terms
from hts.models.history import History
from hts.models.pooled.regression.families import (
    HOLIDAY,
    LENGTH,
    MARKED,
    MONTHLY,
    NEAR_HOLIDAY,
    WEEKDAY,
    WEEKDAY_BY_SEASON,
    WEEKDAY_LATELY,
    YEARLY,
    YEARLY_DETAIL,
    Named,
    Terms,
)
from hts.models.pooled.regression.marked_dates import days_from_easter, marked_dates

_FESTIVE_DAYS = {
    "24 December": [1224],
    "25 December": [1225],
    "26 December": [1226],
    "27-30 December": [1227, 1228, 1229, 1230],
    "31 December": [1231],
    "1 January": [101],
    "2-4 January": [102, 103, 104],
}
_DAYS_FROM_EASTER = {
    "Carnival": (-50, -47),
    "Carnival Monday": (-48, -48),
    "Carnival Tuesday": (-47, -47),
    "Holy Week": (-6, -3),
    "Easter weekend": (-2, 1),
    "Easter week": (2, 7),
}
_RARE = 0.1
"""An indicator that is on less often than this marks single days, which have days before and after."""
_LATELY_HALF_LIFE_DAYS = 365
_MONTHLY_PAIRS = 4
_BROAD_PAIRS = 3


def calendar_terms(history: History) -> Terms:
    freq, terms = history.freq, _yearly_terms(history)
    for name, column in history.calendar.items():
        terms[str(name)] = (HOLIDAY, column.to_numpy(float) / max(column.abs().max(), 1))
    if freq.name == "day":
        terms = _weekday_terms(history) | terms | _monthly_terms(history.timeline) | _marked_terms(history)
    if freq.name in ("day", "week"):
        terms |= {name: term for name, term in _holiday_terms(history).items() if name not in terms}
    else:
        terms |= _length_terms(history)
    seen = {name: term for name, term in terms.items() if np.ptp(term[1][: history.periods].astype(float)) > 0}
    return Terms.of(seen, history.periods + history.horizon)


def period_lengths(history: History) -> np.ndarray:
    timeline, freq = history.timeline, history.freq
    days = (freq.last_days(timeline) - freq.first_days(timeline)).days.to_numpy() + 1
    return (days / freq.days).astype(np.float32)


def festive_days(days: pd.DatetimeIndex) -> dict[str, np.ndarray]:
    month_day = (100 * days.month + days.day).to_numpy()
    return {name: np.isin(month_day, dates) for name, dates in _FESTIVE_DAYS.items()}


def _yearly_terms(history: History) -> Named:
    """Smaller faster waves make the pattern smooth unless the data insist."""
    if history.periods < int(history.freq.per_year):
        return {}
    waves = fourier_terms(history.periods + history.horizon, history.freq.per_year, pairs=10)
    pair = {name: int(name.split("_")[1]) for name in waves}
    # A bump that has been seen only once may have been a shock.
    if history.periods < 2 * history.freq.per_year:
        return {name: (YEARLY, waves[name] / k**2) for name, k in pair.items()}
    return {name: (YEARLY if k <= _BROAD_PAIRS else YEARLY_DETAIL, waves[name] / k**1.5) for name, k in pair.items()}


def _weekday_terms(history: History) -> Named:
    """Each weekday, how it has changed lately, and how the week's shape changes with the season."""
    timeline = history.timeline
    weekday, time = timeline.dayofweek.to_numpy(), np.arange(len(timeline))
    days = {
        name: (weekday == day) - 1 / 7 for day, name in sorted(zip(weekday[:7], timeline[:7].day_name(), strict=True))
    }
    terms: Named = {name: (WEEKDAY, values) for name, values in days.items()}
    if history.periods < 365:
        return terms
    lately = 0.5 ** (np.maximum(history.periods - time, 0) / _LATELY_HALF_LIFE_DAYS)
    terms |= {f"{name} lately": (WEEKDAY_LATELY, values * lately) for name, values in days.items()}
    angle = 2 * np.pi * weekday / 7
    shapes = {"weekend": (weekday >= 5) - 2 / 7, "early week": np.cos(angle) / 2, "midweek": np.sin(angle) / 2}
    for name, wave in fourier_terms(len(time), 365.25, pairs=2).items():
        terms |= {
            f"{part} by {name}": (WEEKDAY_BY_SEASON, shape * wave / int(name[-1])) for part, shape in shapes.items()
        }
    return terms


def _monthly_terms(days: pd.DatetimeIndex) -> Named:
    """Pay and benefits arrive on set days of the month, and demand follows them."""
    angle = 2 * np.pi * (days.day.to_numpy() - 1) / days.days_in_month.to_numpy()
    terms: Named = {"first of the month": (MONTHLY, 2.0 * (days.day == 1))}
    for k in range(1, _MONTHLY_PAIRS + 1):
        terms |= {f"month {wave.__name__}_{k}": (MONTHLY, wave(k * angle) / k) for wave in (np.sin, np.cos)}
    return terms


def _marked_terms(history: History) -> Named:
    timeline = history.timeline
    known = timeline.isin(history.holidays.index) | np.any(list(festive_days(timeline).values()), axis=0)
    return {name: (MARKED, days) for name, days in marked_dates(history, known).items()}


def _length_terms(history: History) -> Named:
    """Demand is first taken to grow with a period's days. A stock does not, and a clinic's grows with its weekdays."""
    timeline, freq = history.timeline, history.freq
    first, last = (days.to_numpy("datetime64[D]") for days in (freq.first_days(timeline), freq.last_days(timeline)))
    lengths = period_lengths(history)
    weekdays = np.busday_count(first, last + 1) / (lengths * freq.days * 5 / 7)
    # A run of two days may hold no weekday, whose share has no logarithm.
    share = np.log(weekdays) if freq.days >= 7 else weekdays - 1
    return {"length": (LENGTH, np.log(lengths)), "share of weekdays": (LENGTH, share)}


def _holiday_terms(history: History) -> Named:
    timeline, freq = history.timeline, history.freq
    days = pd.date_range(freq.first_days(timeline)[0], freq.last_days(timeline)[-1])

    def by_period(marked: np.ndarray) -> np.ndarray:
        return np.asarray(marked).reshape(len(timeline), -1).mean(axis=1)

    terms: Named = {name: (HOLIDAY, by_period(marked)) for name, marked in festive_days(days).items()}
    for name, dates in history.holidays.groupby(history.holidays).groups.items():
        terms[str(name)] = (NEAR_HOLIDAY, by_period(days.isin(dates)))
    working_day = np.asarray(timeline.dayofweek < 5)
    for name, column in history.calendar.items():
        on, past = column.to_numpy(float), column.to_numpy(float)[: history.periods]
        if name in ("christmas_day", "new_years_day") or not 0 <= past.min() <= past.mean() < _RARE:
            continue
        for when, lag in (("before", -1), ("after", 1), ("two after", 2)):
            terms[f"{when} {name}"] = (NEAR_HOLIDAY, history.shifted(str(name), lag) * (on == 0))
        if freq.name == "day":
            terms[f"{name} on a working day"] = (NEAR_HOLIDAY, on * working_day)
    if freq.name == "day" and "public_holiday" in history.calendar:
        around = _days_around_holidays(history) | _days_around_easter(days)
        terms |= {name: (NEAR_HOLIDAY, marked) for name, marked in around.items()}
    return terms


def _days_around_holidays(history: History) -> dict[str, np.ndarray]:
    weekday, festive = history.timeline.dayofweek.to_numpy(), festive_days(history.timeline)
    holiday = {lag: history.shifted("public_holiday", lag) > 0 for lag in (-1, 0, 1, 2)}
    off = {lag: marked | ((weekday - lag) % 7 >= 5) for lag, marked in holiday.items()}
    feast = np.any([marked for name, marked in festive.items() if "-" not in name], axis=0)
    after_friday = ((weekday == 5) & holiday[1]) | ((weekday == 6) & holiday[2])
    return {
        "bridge day": ~off[0] & off[-1] & off[1],
        "long weekend": ~holiday[0] & (after_friday | ((weekday == 6) & holiday[-1])),
        "first day back": ~off[0] & holiday[1],
        "holiday Monday": holiday[0] & (weekday == 0),
        "festive weekend": feast & (weekday >= 5),
    }


def _days_around_easter(days: pd.DatetimeIndex) -> dict[str, np.ndarray]:
    """Schools and travel follow Easter on many days that are no public holiday."""
    since = days_from_easter(days)
    return {name: (first <= since) & (since <= last) for name, (first, last) in _DAYS_FROM_EASTER.items()}
