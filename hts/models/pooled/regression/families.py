"""Every regressor belongs to a family, which shares one learned prior size."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Family(NamedTuple):
    name: str
    size: float
    """The prior standard deviation of a log effect, before the data have spoken."""
    learned: bool = True


FREE = Family("free", 10.0, learned=False)
TREND = Family("trend", 0.05, learned=False)
DRIFT = Family("drift", 0.02)
WEEKDAY = Family("weekday", 0.1)
WEEKDAY_LATELY = Family("weekday lately", 0.01)
WEEKDAY_BY_SEASON = Family("weekday by season", 0.01)
MONTHLY = Family("day of month", 0.005)
YEARLY = Family("yearly", 0.08)
YEARLY_DETAIL = Family("yearly detail", 0.05)
HOLIDAY = Family("holiday", 0.1)
MARKED = Family("marked date", 0.1)
NEAR_HOLIDAY = Family("near holiday", 0.03)
LENGTH = Family("length", 0.3)
WEATHER = Family("weather", 0.02)
COVARIATE = Family("covariate", 0.3)

Named = dict[str, tuple[Family, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Terms:
    names: list[str]
    families: list[Family]
    values: np.ndarray
    """(time + horizon, terms)"""

    @classmethod
    def of(cls, named: Named, length: int) -> "Terms":
        columns = np.array([values for _, values in named.values()], float).reshape(len(named), length).T
        return cls(list(named), [family for family, _ in named.values()], columns)
