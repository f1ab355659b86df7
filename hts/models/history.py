"""All that a model may know at a forecast origin."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from hts.data.days import HourRecord
from hts.data.frequency import Frequency
from hts.data.known_weather import KnownWeather
from hts.errors import InputError
from hts.options.models import ModelOptions
from hts.structure import Hierarchy


@dataclass(frozen=True, eq=False)
class Covariates:
    """Numbers known in advance, over the training periods and the horizon."""

    names: tuple[str, ...]
    values: np.ndarray
    """(sites, names, time + horizon)"""
    site: np.ndarray
    """(bottom,) the site that serves each bottom series."""


@dataclass(frozen=True, eq=False)
class History:
    values: np.ndarray
    """(series, time), with no NaN. Its dtype is the one that paths and residuals should have."""
    observed: np.ndarray
    """(series, time) False where the value is only a stand-in for a missing one."""
    dates: pd.DatetimeIndex
    future: pd.DatetimeIndex
    freq: Frequency
    counts: bool
    """Whether all values are whole and not negative."""
    signed: bool
    """Whether values may be negative."""
    hierarchy: Hierarchy
    rows: np.ndarray
    """(series,) which of the hierarchy's series these are."""
    calendar: pd.DataFrame
    """Holiday indicators over `dates` and `future`."""
    holidays: pd.Series
    """The names of public holidays, by day."""
    covariates: Covariates | None
    weather: KnownWeather | None
    settings: ModelOptions
    seed: int
    by_day: "History | None" = None
    """Where periods are shorter than a day: every series' whole days, and the days that the horizon touches."""
    hours: HourRecord | None = None
    calendar_after: Mapping[str, float] = field(default_factory=dict)
    """The indicators of the period after the horizon, as far as they are known."""

    @property
    def periods(self) -> int:
        return len(self.dates)

    @property
    def horizon(self) -> int:
        return len(self.future)

    @property
    def timeline(self) -> pd.DatetimeIndex:
        """`dates`, then `future`."""
        return self.dates.append(self.future)

    def shifted(self, indicator: str, lag: int) -> np.ndarray:
        """(time + horizon,) a calendar column as it stood `lag` periods earlier. A lag of −1 marks its eves."""
        beyond = self.calendar_after.get(indicator, 0.0) if lag == -1 else 0.0
        return self.calendar[indicator].shift(lag, fill_value=beyond).to_numpy(float)

    def require_non_negative(self, model: str) -> None:
        if self.values.min() < 0:
            raise InputError(f"The model {model} cannot fit negative values. Use --models ets.")

    def select(self, rows: np.ndarray) -> "History":
        return replace(self, values=self.values[rows], observed=self.observed[rows], rows=self.rows[rows])

    def residuals(self, fitted: np.ndarray) -> np.ndarray:
        """Actual minus `fitted`, and NaN where nothing was observed."""
        return np.subtract(self.values, fitted, out=np.full_like(self.values, np.nan), where=self.observed)

    def key(self, *names: str) -> tuple[int, ...]:
        """Entropy that depends on the seed, the origin and `names`, and never on who does the work."""
        return (self.seed, self.dates[-1].toordinal(), *(zlib.crc32(name.encode()) for name in names))

    def rng(self, *names: str) -> np.random.Generator:
        return np.random.default_rng(self.key(*names))
