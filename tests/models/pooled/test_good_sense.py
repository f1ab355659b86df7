"""What anyone would expect of a forecast, on made-up services."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from hts.models.pooled.model import Pooled
from hts.models.pooled.regression.calendar_terms import festive_days
from tests.models.known_service import paths_of
from tests.panels import demand_of, hierarchy_of, history_of


def means(counts, hierarchy=None, horizon=84, **options):
    """(series, horizon) for (bottom, time) counts."""
    history = history_of(demand_of(counts, hierarchy, **options), horizon)
    return history.hierarchy.aggregate(Pooled().fit(history).simulate.bottom.mean)


def changing_mix(seed, periods=900, per_year=365.25):
    """Twelve series, each with its own size, growth, season, week and lasting shocks."""
    rng, years = np.random.default_rng(seed), np.arange(periods) / per_year
    size, growth, swing, phase = rng.uniform([1, -0.2, 0, 0], [6, 0.2, 0.8, 1], (12, 4)).T[..., None]
    week = rng.normal(0, 0.1, (12, 7))[:, np.arange(periods) % 7] * (per_year > 300)
    shocks = lfilter([0.02], [1, -0.9], rng.normal(size=(12, periods)))
    return rng.poisson(np.exp(size + growth * years + swing * np.cos(2 * np.pi * (years + phase)) + week + shocks))


@pytest.mark.parametrize(
    ("freq", "periods", "per_year"), [("day", 900, 365.25), ("week", 200, 52.18), ("month", 60, 12)]
)
def test_a_further_key_moves_neither_the_total_nor_the_coarser_series(freq, periods, per_year):
    counts, options = changing_mix(0, periods, per_year), {"freq": freq, "horizon": round(per_year)}
    by_site = means(counts.reshape(3, 4, -1).sum(axis=1), **options)
    nested = hierarchy_of("site/team", *((f"s{row // 4}", f"t{row:02}") for row in range(12)))
    np.testing.assert_allclose(means(counts, nested, **options)[:4], by_site, rtol=0.003)
    by_kind_too = means(counts, hierarchy_of("site*kind", *product("abc", "wxyz")), **options)
    np.testing.assert_allclose(by_kind_too[0], by_site[0], rtol=0.003)
    np.testing.assert_allclose(by_kind_too[1:4], by_site[1:], rtol=0.03)
    np.testing.assert_allclose(means(counts.sum(axis=0), **options)[0], by_site[0], rtol=0.003)


@pytest.mark.parametrize("seed", range(2))
def test_the_order_of_labels_does_not_matter(seed):
    counts, order = changing_mix(seed), np.random.default_rng(seed).permutation(12)
    np.testing.assert_allclose(means(counts[order]), means(counts)[[0, *order + 1]], rtol=0.002)


@pytest.mark.parametrize("seed", range(4))
def test_one_more_ordinary_day_barely_moves_the_total(seed):
    counts = changing_mix(seed).sum(axis=0)
    before = means(counts)[0]
    after = means(np.append(counts, before[0].round()), horizon=83)[0]
    np.testing.assert_allclose(after, before[1:], rtol=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_a_steady_series_stays_steady_beside_a_shrinking_one_that_peaks_in_the_first_month(seed):
    month = np.arange(96)
    winter = 2400 * np.where(month % 12 == 0, 4, 1) * np.interp(month, [82, 95], [1, 0.7])
    counts = np.random.default_rng(seed).poisson([np.full(96, 3700), winter])
    days = pd.date_range("2015-01-01", periods=108, freq="MS").days_in_month.to_numpy() / 30.44
    steady = means((counts * days[:96]).round(), freq="month", start="2015-01-01", horizon=12)[1]
    np.testing.assert_allclose(steady / days[96:], 3700, rtol=0.06)


@pytest.mark.parametrize("days", [1100, 1200, 1300])
def test_a_steady_series_stays_steady_beside_a_summer_peak(days):
    summer = 20 + 300 * np.exp(-(((np.arange(days) % 365.25 - 200) / 40) ** 2))
    counts = np.random.default_rng(days).poisson([np.full(days, 200), summer])
    np.testing.assert_allclose(means(counts, horizon=364)[1].reshape(52, 7).mean(axis=1), 200, rtol=0.04)


def test_a_site_that_has_doubled_for_good_leaves_its_siblings_alone():
    rates = np.array([[180.0], [120], [150]]).repeat(600, axis=1)
    rates[0, -200:] *= 2
    np.testing.assert_allclose(means(np.random.default_rng(0).poisson(rates))[1:].mean(axis=1), rates[:, -1], rtol=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_stationary_data_with_heavy_tails_give_no_day_that_stands_out(seed):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(900 * np.exp(0.02 * rng.standard_t(3, 365 * (2 + seed % 3) + 30)))
    ahead = pd.date_range("2020-01-06", periods=len(counts) + 365)[-365:]
    # The days around Christmas are expected to differ, so they follow their few sightings further.
    allowed = np.where(np.any(list(festive_days(ahead).values()), axis=0), 1.5, 0.75) * counts.std()
    assert (np.abs(means(counts, horizon=365)[0] - 900) < allowed).all()


def test_ranges_for_days_months_and_the_year_hold_as_stated_when_the_truth_is_known():
    """Each forecast is judged on 200 futures that follow from its past: of a wandering level, and fading shocks."""
    held = []
    for rng in map(np.random.default_rng, range(8)):
        steps = np.concatenate([np.tile(rng.normal(size=(2, 1, 1460)), (1, 200, 1)), rng.normal(size=(2, 200, 364))], 2)
        counts = rng.poisson(500 * np.exp(0.0015 * steps[0].cumsum(axis=1) + lfilter([0.01], [1, -0.95], steps[1])))
        paths, futures = paths_of(history_of(demand_of(counts[0, :1460]), 364), 200)[0], counts[:, 1460:].T
        for days in (1, 28, 364):
            forecast, outcome = (each.reshape(-1, days, 200).sum(axis=1) for each in (paths, futures))
            low, high = np.quantile(forecast, [0.05, 0.95], axis=1, keepdims=True)
            held.append(((low <= outcome) & (outcome <= high)).mean())
    np.testing.assert_allclose(np.reshape(held, (-1, 3)).mean(axis=0), 0.9, atol=0.06)
