import numpy as np
import pandas as pd
import pytest

from hts.data.calendar import Calendar
from hts.models.within_day.shares import fit_shares
from hts.models.within_day.terms import Days
from tests.hours import SHAPE
from tests.panels import hierarchy_of

DATES = pd.date_range("2021-12-01", "2025-01-07")
AHEAD = 28
NIGHT = np.arange(24) < 4


def shares_ahead(rates, hierarchy=None, dates=DATES):
    """(bottom, AHEAD, 24) fitted shares and true ones, from (bottom, days, 24) rates."""
    past = len(dates) - AHEAD
    counts = np.random.default_rng(0).poisson(rates[:, :past]).astype(np.float32)
    days = Days(dates, past, Calendar("GB-WLS").holidays(dates[0], dates[-1]), np.zeros((len(dates), 0)))
    shares = fit_shares(counts, days, hierarchy or hierarchy_of(None)).on(slice(past, None))
    return shares, rates[:, past:] / rates[:, past:].sum(axis=2, keepdims=True)


def test_weekends_new_year_and_drift_are_learned():
    lively = 0.8 * (DATES.dayofweek >= 5) + 4 * (DATES.dayofyear == 1) + np.linspace(0, 0.5, len(DATES))
    shares, truth = shares_ahead(100 * SHAPE * (1 + np.outer(lively, NIGHT))[None])
    assert shares == pytest.approx(truth, rel=0.2)
    assert np.abs(shares / truth - 1).mean() < 0.02


def test_one_new_year_of_a_small_service_teaches_no_shape():
    dates = pd.date_range("2024-01-01", periods=365 + AHEAD)
    shares, truth = shares_ahead(np.full((1, len(dates), 24), 3.8), dates=dates)
    assert shares == pytest.approx(truth, rel=0.06)


def test_a_rare_series_takes_its_parents_shape_and_not_the_totals():
    hierarchy = hierarchy_of("kind/site", ("day", "a"), ("day", "b"), ("night", "a"), ("night", "b"))
    rates = np.array([30 * SHAPE, 30 * SHAPE, 5 * SHAPE[::-1], 5 * SHAPE[::-1]])
    rates[2:] = np.roll(rates[2:], 16, axis=1)
    rates[3] /= 5000
    shares, truth = shares_ahead(rates[:, None].repeat(len(DATES), axis=1), hierarchy)
    assert shares == pytest.approx(truth, rel=0.15)


def test_closed_hours_get_nothing():
    office = (np.arange(24) >= 9) & (np.arange(24) < np.where(DATES.dayofweek == 5, 12, 17)[:, None])
    rates = np.array([np.tile(20 * SHAPE, (len(DATES), 1)), 6.0 * office])
    shares, truth = shares_ahead(rates, hierarchy_of("site", ("a",), ("b",)))
    assert (shares[truth == 0] == 0).all()
    assert np.abs(shares - truth).sum(axis=2).mean() < 0.03
