import numpy as np
import pandas as pd
import pytest

import hts
from tests.reading.samples import DAYS, answered, asked, sites, warnings_of

DAILY = np.random.default_rng(0).poisson(40, 56)


def rises(totals, **options):
    demand = hts.read(pd.DataFrame({"date": DAYS, "calls": totals}).dropna(how="all"), running_totals=True, **options)
    return demand.values[0], warnings_of(demand)


@pytest.mark.parametrize("options", [{"structure": "site"}, {}, {"freq": "week"}, {"since": "2024-02-01"}])
def test_running_totals_are_asked_about_and_give_the_counts(parts, options):
    totals = sites(**{name: counts.cumsum() for name, counts in parts.items()}).sample(frac=1, random_state=0)
    assert "no series ever falls" in asked(totals, **options).warning
    np.testing.assert_array_equal(answered(totals, **options).values, hts.read(sites(**parts), **options).values)
    answered(totals, 1, **options)


@pytest.mark.parametrize(("step", "periods"), [("D", 800), ("MS", 36), ("QS", 24)])
def test_a_reset_each_year(step, periods):
    dates = pd.date_range("2020-01-01", periods=periods, freq=step)
    counts = pd.Series(np.random.default_rng(0).poisson(90, periods), dates, name="calls")
    np.testing.assert_array_equal(answered(counts.groupby(dates.year).cumsum()).values[0], counts)


def test_a_fall_is_a_correction_that_is_reported_and_changes_no_earlier_day():
    values, (warning,) = rises(DAILY.cumsum() - 100 * (np.arange(56) >= 30))
    assert "row 31" in warning
    np.testing.assert_array_equal(values, np.where(np.arange(56) == 30, np.nan, DAILY))


def test_a_total_that_drops_out_for_a_day_is_no_reset():
    values, _ = rises(DAILY.cumsum() * (np.arange(56) != 30))
    np.testing.assert_array_equal(values, np.where(np.isin(np.arange(56), [30, 31]), np.nan, DAILY))


def test_a_total_that_was_already_running_gives_no_first_day():
    np.testing.assert_array_equal(rises(9000 + DAILY.cumsum())[0], [np.nan, *DAILY[1:]])


@pytest.mark.parametrize("absent", [False, True])
def test_the_rise_after_a_gap_is_shared_with_it(absent):
    rows = pd.DataFrame({"date": DAYS, "calls": np.where(np.isin(np.arange(56), [20, 21]), np.nan, DAILY.cumsum())})
    values = hts.read(rows.dropna() if absent else rows, running_totals=True).values[0]
    assert (values.sum(), values[20:23].sum()) == (DAILY.sum(), DAILY[20:23].sum())
    assert np.ptp(values[20:23]) <= 1


def test_several_readings_a_day_are_not_summed():
    times = pd.date_range("2024-01-01 06:00", periods=56, freq="12h")
    demand = hts.read(pd.DataFrame({"time": times, "calls": DAILY.cumsum()}), running_totals=True)
    np.testing.assert_array_equal(demand.values[0], DAILY.reshape(-1, 2).sum(axis=1))


def test_two_totals_for_one_date_are_refused():
    with pytest.raises(hts.InputError, match="row 57 is a second running total"):
        hts.read(pd.DataFrame({"date": [*DAYS, DAYS[3]], "calls": [*DAILY.cumsum(), 7]}), running_totals=True)


def test_growth_waves_and_stocks_are_not_doubted():
    rng, day = np.random.default_rng(0), np.arange(56)
    for rate in (20 + 3 * day, 5 + 900 * np.exp(-(((day - 35) / 9) ** 2)), 0.3 + 0 * day):
        assert asked(sites(York=rng.poisson(rate))) is None
    assert asked(sites(York=400 + rng.integers(-5, 7, 56).cumsum())) is None
