"""Dated numbers that may differ by site, such as covariates and weather."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hts.data.frequency import Frequency
from hts.errors import InputError


@dataclass(frozen=True, eq=False)
class SiteValues:
    name: str
    names: tuple[str, ...]
    keys: pd.DataFrame
    """One row for each site, and no columns if one site serves all."""
    site: np.ndarray
    """(bottom,)"""
    dates: pd.DatetimeIndex
    values: np.ndarray
    """(sites, names, dates), with NaN where there is none."""
    notes: tuple[str, ...]
    sources: dict[str, str]

    def over(self, dates: pd.DatetimeIndex, freq: Frequency) -> np.ndarray:
        """(sites, names, len(dates))"""
        return period_means(self.name, self.dates, self.values, dates, freq)


def period_means(
    name: str, given: pd.DatetimeIndex, values: np.ndarray, dates: pd.DatetimeIndex, freq: Frequency
) -> np.ndarray:
    """(..., given) values averaged over the periods at `dates`. A daily file must have every day of them."""
    starts, ends = freq.first_days(dates), freq.last_days(dates)
    needed = given[(given >= starts[0]) & (given <= ends[-1])]
    if len(given) > 1 and np.median(np.diff(given)) == np.timedelta64(1, "D"):
        needed = pd.date_range(starts[0], ends[-1])
    else:
        needed = needed.union(dates[needed.searchsorted(starts) == needed.searchsorted(ends, side="right")])
    at = given.get_indexer(needed)
    if (lacking := (at < 0) | np.isnan(values[..., at]).reshape(-1, len(at)).any(axis=0)).any():
        raise InputError(
            f"{name} has no value for {needed[lacking][0]:%Y-%m-%d}. It must cover {dates[0]:%Y-%m-%d} to "
            f"{dates[-1]:%Y-%m-%d}: extend it, or shorten the span with --horizon, --since or --until."
        )
    edges = needed.searchsorted(starts)
    return np.add.reduceat(values[..., at], edges, axis=-1) / np.diff(edges, append=len(needed))
