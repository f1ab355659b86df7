"""What may change the shape of a day."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.models.history import History

_YEARLY_PAIRS = 4
_FESTIVE = {"Christmas Eve": 1224, "Christmas Day": 1225, "Boxing Day": 1226, "New Year's Eve": 1231}
_NEW_YEAR = 101
_DRIFT_AGES = np.array([7, 14, 28, 56, 91, *range(182, 2200, 91)])


@dataclass(frozen=True, eq=False)
class Terms:
    values: np.ndarray
    """(past days + days ahead, terms)"""
    family: np.ndarray
    """(terms,) terms of one family share a prior variance."""

    @classmethod
    def of(cls, families: list[np.ndarray], past: int) -> "Terms":
        """Each family is (days, terms). A term that the past has never shown is left out."""
        values = np.column_stack(families).astype(float)
        family = np.repeat(
            np.arange(len(families)), [np.reshape(each, (len(values), -1)).shape[1] for each in families]
        )
        shown = values[:past].any(axis=0)
        return cls(values[:, shown], np.unique(family[shown], return_inverse=True)[1])


@dataclass(frozen=True, eq=False)
class Days:
    """The last `past` days of a daily history, and those ahead."""

    dates: pd.DatetimeIndex
    past: int
    holidays: pd.Series
    events: np.ndarray
    """(days, events) the user's own calendar."""

    @classmethod
    def of(cls, history: History, past: int) -> "Days":
        days = slice(history.periods - past, None)
        own = history.calendar.drop(columns=["public_holiday", "christmas_day", "new_years_day"], errors="ignore")
        events = own.to_numpy()[days]
        return cls(history.timeline[days], past, history.holidays, events / np.abs(events).max(axis=0, initial=1e-9))

    @property
    def age(self) -> np.ndarray:
        """Days before the last whole one, and 0 ahead."""
        return np.maximum(self.past - 1 - np.arange(len(self.dates)), 0)

    @property
    def kind(self) -> np.ndarray:
        """The weekday, or 7 for a holiday on a working day, or 8 for New Year's Day."""
        return np.select([self._date == _NEW_YEAR, self._holiday(0)], [8, 7], self.dates.dayofweek)

    def of_total(self) -> Terms:
        named = self.holidays.reindex(self.dates)
        yearly, weekend = self._yearly(_YEARLY_PAIRS), self.dates.dayofweek.to_numpy()[:, None] >= 5
        families = [
            *self._common(),
            self._holiday(1),
            self._holiday(-1),
            pd.get_dummies(named).to_numpy(),
            self._date[:, None] == list(_FESTIVE.values()),
            *self.events.T,
            yearly[:, :2],
            yearly[:, 2:],
            yearly[:, :2] * (weekend - 2 / 7),
            self._drift(_DRIFT_AGES),
            self._drift(_DRIFT_AGES[5::4]) * (weekend - 2 / 7),
        ]
        return Terms.of(families, self.past)

    def of_parts(self) -> Terms:
        """Fewer terms, for how a series differs from the total."""
        return Terms.of([*self._common(), self._yearly(1), self._drift(_DRIFT_AGES[[3, 5, 7, 11]])], self.past)

    def _common(self) -> list[np.ndarray]:
        weekday = self.dates.dayofweek.to_numpy()
        return [
            np.ones(len(weekday)),
            (weekday[:, None] == np.arange(7)) - 1 / 7,
            (self._holiday(0) | (weekday >= 5)) - 2 / 7,
            self._holiday(0),
            self._date == _NEW_YEAR,
        ]

    @property
    def _date(self) -> np.ndarray:
        return np.asarray(100 * self.dates.month + self.dates.day)

    def _holiday(self, days_later: int) -> np.ndarray:
        """Whether that day is a holiday from Monday to Friday."""
        dates = self.dates + pd.Timedelta(days=days_later)
        return dates.isin(self.holidays.index) & (dates.dayofweek < 5)

    def _yearly(self, pairs: int) -> np.ndarray:
        """Less than a year cannot tell the season from drift."""
        angle = 2 * np.pi * np.outer(self.dates.dayofyear / 365.25, np.arange(1, pairs + 1))
        return np.stack([np.sin(angle), np.cos(angle)], axis=-1).reshape(len(angle), -1) * (self.past >= 365)

    def _drift(self, ages: np.ndarray) -> np.ndarray:
        """A random walk back from the origin: a step at each age, whose variance is the years since the last."""
        return (self.age[:, None] >= ages) * np.sqrt(np.diff(ages, prepend=0) / 365)
