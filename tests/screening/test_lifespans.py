import numpy as np
import pytest

import hts
from hts.api.check import check
from tests.panels import column_of, demand_of

EACH_SET = pytest.mark.parametrize("models", ["study", None], ids=["study", "recommended"])


@EACH_SET
def test_sites_that_open_late_or_close_are_told_from_rare_series(models):
    rng, time = np.random.default_rng(2), np.arange(500)
    rare = np.isin(time, [170, 260, 330])
    values = rng.poisson([[50], [30], [20], [40]], (4, 500)) * [
        time >= 0,
        time >= 420,
        time < 400,
        time == 499,
    ]
    result = hts.forecast(demand_of([*values, rare]), models=models, horizon=14, paths=2000)
    _, steady, new, closed, newest, seldom = column_of(result).mean(axis=1)
    assert [steady, new, newest] == pytest.approx([50, 30, values[3, -1]], rel=0.1)
    assert closed == 0
    assert 0 < seldom < 0.05
    assert (column_of(result, "q95") - column_of(result, "q05"))[4].min() > 10
    notes = {note.split(",")[0]: note.split(": ")[-1] for note in result.notes}
    assert (notes["Opened late"], notes["Closed"]) == ("site=s01; site=s03.", "site=s02.")


@pytest.mark.parametrize("abrupt", [False, True])
def test_a_seasonal_series_is_not_closed_out_of_season(abrupt):
    day = np.arange(486)
    summer = 40 * (abs(day - 204) < 45) if abrupt else 40 * np.exp(-(((day - 204) / 25) ** 2))
    values = np.random.default_rng(0).poisson([50 + 0 * day, summer])
    result = hts.forecast(demand_of(values, start="2024-01-01"), horizon=84)
    assert not [note for note in result.notes if note.startswith(("Closed", "Opened", "Warning"))]
    assert column_of(result)[2, -1] > 0


def wave_then(quiet):
    """Five sites whose wave fades to one or two a day, and a small one that then has nothing."""
    day = np.arange(90 + quiet)
    values = np.random.default_rng(0).poisson(
        np.outer([3, 5, 2, 4, 6, 1.5], 0.3 + 12 * np.exp(-(((day - 50) / 18) ** 2)))
    )
    values[-1, 89], values[-1, 90:] = 2, 0
    return values


def steady_but(*spans):
    values = np.random.default_rng(0).poisson(30, (2, 300))
    for span in spans:
        values[-1, span] = 0
    return values


@pytest.mark.parametrize(
    "values",
    [
        wave_then(23),
        wave_then(200),
        steady_but(range(100), range(108, 300)),
        steady_but(range(99, 130), range(260, 300)),
    ],
    ids=["as a wave fades", "long after a wave", "after one burst", "having come back before"],
)
def test_a_site_that_may_return_is_not_forecast_as_zero(values):
    result = hts.forecast(demand_of(values), horizon=28)
    assert not [note for note in result.notes if note.startswith("Closed")]
    assert 0 < column_of(result)[-1].mean() < 35


def test_a_site_that_the_first_wave_reaches_late_has_not_opened_late():
    wave = np.exp(-(((np.arange(100) - 80) / 15) ** 2))
    assert not check(demand_of(np.random.default_rng(0).poisson(np.outer([900, 600, 30], wave + 0.001)))).demand.notes
