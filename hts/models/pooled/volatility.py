"""How much each past period counts: a volatile spell, such as a pandemic, must not set the ranges of calm times."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from hts.data.frequency import Frequency
from hts.numerics.features import MEDIAN_SQUARE, median_of_present

_STEP_DAYS, _SPELL_DAYS = 28, 140
_LEAST_STEPS = 12
_VOLATILE = 2.0
"""A spell is volatile when its steps have over this many times their usual variance."""
_SURE = 2.0
"""It starts to count if its peak is this many times that limit, and counts in full at twice as much."""


class Volatility(NamedTuple):
    weight: np.ndarray
    """(series, time) how much each period counts as evidence: 1 when calm, else (usual / actual variance)²."""
    extra: np.ndarray
    """(series, time) the variance of the log rate's change in that period, beyond the usual."""
    ahead: np.ndarray
    """(series,) the same for the horizon. It is from the latest spell's median step, which one shift does not move."""


def local_volatility(y: np.ndarray, expected: np.ndarray, freq: Frequency) -> Volatility:
    """From the steps d between neighbouring 28-day log rates: their mean square nearby, against its usual size.

    Nothing here changes within a week, so shorter periods are first summed to weeks.
    """
    stride, periods = max(round(7 / freq.days), 1), y.shape[1]
    days = stride * freq.days
    width, spell = max(round(_STEP_DAYS / days), 1), max(round(_SPELL_DAYS / days), 3)
    if periods < _LEAST_STEPS * width * stride:
        return Volatility(np.ones_like(y), np.zeros_like(y), np.zeros(len(y)))
    firsts = np.arange(periods % stride, periods, stride)
    counts, exposure = (
        width * uniform_filter1d(np.add.reduceat(each, firsts, axis=1), width, output=float) for each in (y, expected)
    )
    log_rate = np.log((counts + 0.5) / (exposure + 0.5))
    known = (exposure[:, width:] > 0.01) & (exposure[:, :-width] > 0.01)
    squares = np.where(known, (log_rate[:, width:] - log_rate[:, :-width]) ** 2, np.nan)
    usual = np.nan_to_num(median_of_present(squares))[:, None] / MEDIAN_SQUARE + 1e-6
    latest = np.nan_to_num(median_of_present(squares[:, -spell:])) / MEDIAN_SQUARE
    squares = np.pad(np.nan_to_num(squares), ((0, 0), (width // 2, width - width // 2)), mode="reflect")
    nearby = uniform_filter1d(squares, spell)
    limit = _VOLATILE * np.maximum(usual, _usual_for_season(nearby, round(freq.per_year / stride)))
    sure = np.clip(maximum_filter1d(nearby / limit, 2 * spell) / _SURE - 1, 0, 1)
    excess, ahead = np.maximum(nearby - limit, 0), np.maximum(latest - limit[:, -1], 0) / 2
    weight, lengths = (limit / (limit + sure * excess)) ** 2, np.diff([0, *firsts[1:], periods])
    weight, extra = (each.astype(y.dtype).repeat(lengths, axis=1) for each in (weight, excess / (width * stride)))
    return Volatility(weight, extra, ahead / (width * stride))


def weight_among_years(weight: np.ndarray, freq: Frequency) -> np.ndarray:
    """Relative to the calmest year at that time of year. A season that was only ever volatile is still learned."""
    by_year = _by_year(weight, round(freq.per_year))
    return weight / np.tile(np.nan_to_num(np.fmax.reduce(by_year, axis=1)), by_year.shape[1])[:, -weight.shape[1] :]


def _by_year(values: np.ndarray, year: int) -> np.ndarray:
    """(series, years, year), with NaN before the start."""
    padded = np.pad(values, ((0, 0), (-values.shape[1] % year, 0)), constant_values=np.nan)
    return padded.reshape(len(values), -1, year)


def _usual_for_season(values: np.ndarray, year: int) -> np.ndarray:
    """The median over the years at each time of year, since what comes every winter is not abnormal."""
    by_year = _by_year(values, year)
    if (years := by_year.shape[1]) < 3:
        return np.zeros(1)
    return np.tile(median_of_present(by_year.swapaxes(1, 2)), years)[:, -values.shape[1] :]
