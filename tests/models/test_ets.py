import numpy as np
import pytest
from statsforecast.models import AutoETS

import hts
from hts.models.base import Shocks
from hts.models.ets import Ets
from hts.models.ets.likelihood import SEASON, evaluate
from hts.models.ets.search import FORMS, choose
from tests.panels import column_of, demand_of, history_of, service

WEEK = np.array([0.2, 0.1, 0, 0, 0.05, -0.15, -0.2])


def textbook(form, parameters, y=None, innovations=()):
    """Hyndman and others' error-correction equations, one series at a time: (-2 log L, simulated values)."""
    alpha, beta, gamma, phi, level, trend, *season = parameters
    errors, logs, values = [], 0, []
    for t in range(len(y) + len(innovations)):
        q, s = level + phi * trend, season.pop(0)
        mu = q * s if form.season == "M" else q + s
        k = mu if form.error == "M" else 1
        if t < len(y):
            errors.append((y[t] - mu) / k)
            logs += np.log(k)
        e = errors[-1] * k if t < len(y) else innovations[t - len(y)] * k
        u, v = (e / s, e / q) if form.season == "M" else (e, e)
        level, trend = q + alpha * u, phi * trend + beta * u
        season.append(s + gamma * v)
        values.append(mu + e)
    return len(y) * np.log(np.mean(np.square(errors))) + 2 * logs, values[len(y) :]


def test_there_are_fifteen_forms_of_which_six_are_additive():
    assert len(set(FORMS)) == 15
    assert sum(form.error == "A" for form in FORMS) == 6


@pytest.mark.parametrize("form", [form for form in FORMS if form.trend == "Ad" and form.season != "N"])
def test_the_vector_kernel_matches_the_plain_recursion_and_its_slope(form):
    y = 1 + np.resize(WEEK, 61) + np.random.default_rng(0).normal(0, 0.05, 61)
    parameters = np.array([0.3, 0.05, 0.1, 0.9, 1.02, 0.003, *(WEEK + (form.season == "M"))])
    free, column = form.free(7), y[:, None].astype(np.float32)
    deviance, gradient, _ = evaluate(
        column,
        np.ones_like(column),
        np.arange(1),
        parameters[:, None],
        free,
        form.error == "M",
        form.season == "M",
    )
    assert deviance[0] == pytest.approx(textbook(form, parameters, y)[0], abs=1e-3)
    for row, half_slope in zip(free, gradient[0], strict=True):
        nudge = np.zeros(len(parameters))
        nudge[row], nudge[-1] = 1e-6, -1e-6 * (row >= SEASON)
        slope = (textbook(form, parameters + nudge, y)[0] - textbook(form, parameters - nudge, y)[0]) / 2e-6
        assert 2 * half_slope == pytest.approx(slope, rel=2e-3, abs=2e-2)


@pytest.mark.parametrize("form", [FORMS[3], FORMS[-1]])
def test_shocks_go_through_the_state_recursion_and_the_truth_is_recovered(form):
    season = WEEK + 1 if form.season == "M" else 100 * WEEK
    truth = [0.3, 0, 0.05, 0.9, 100, 0, *season]
    noise = np.random.default_rng(3).normal(0, 0.06 if form.error == "M" else 6, 1501)
    y = np.array(textbook(form, truth, [100 * (1 + WEEK[0]) + 1e-3], noise)[1])
    history = history_of(demand_of(y - (form.error == "A") * y.min()), horizon=10)
    choice, fit = choose(history.values, history.observed, 7), Ets().fit(history)
    found, parameters = FORMS[choice.form[0]], choice.parameters[:, 0]
    assert (found.error, found.season) == (form.error, form.season)
    assert parameters[[0, 2]] == pytest.approx([0.3, 0.05], abs=0.045)

    days = np.arange(20, 30)
    divisor = history.values[0] - fit.residuals[0] if found.error == "M" else np.ones(len(y))
    expected = textbook(found, parameters, history.values[0], (fit.residuals[0] / divisor)[days])[1]
    simulated = [paths.item() for paths in fit.simulate(Shocks(days[:, None], range(10), (0,)))]
    np.testing.assert_allclose(simulated, expected, rtol=1e-7)


def test_fits_are_as_close_as_statsforecasts_and_keep_their_bounds():
    history = history_of(service(250)).select(np.array([0, 1, 7, 8, 9, 20, 28]))
    fit = Ets().fit(history)
    peer = [AutoETS(season_length=7).fit(y.astype(float)).predict_in_sample()["fitted"] for y in history.values]
    ratio = np.sqrt((fit.residuals**2).mean(axis=1) / ((history.values - peer) ** 2).mean(axis=1))
    assert np.median(ratio) < 1.005
    assert ratio.max() < 1.03
    forms = fit.tables["forms"]
    assert ((forms.beta <= forms.alpha) & (forms.gamma <= 1 - forms.alpha + 1e-12)).all()
    assert forms.phi[forms.trend == "Ad"].between(0.8, 0.98).all()
    assert (forms.error[(history.values == 0).any(axis=1)] == "A").all()


def test_a_fit_does_not_depend_on_the_other_series_in_its_block():
    history = history_of(service(250))
    together, alone = Ets().fit(history), Ets().fit(history.select(np.array([5])))
    np.testing.assert_allclose(alone.residuals[0], together.residuals[5], atol=1e-3)


def test_a_multiplicative_path_near_zero_stays_plausible():
    rng = np.random.default_rng(0)
    y = 500 * np.exp(-0.04 * np.arange(200) + rng.normal(0, 0.5, 200)) * np.resize(1 + 3 * WEEK, 200)
    result = hts.forecast(demand_of(y), models="ets", horizon=150, save_paths=True)
    assert result.tables["ets_forms"]["error"].item() == "M"
    assert np.isfinite(column_of(result)).all()
    assert column_of(result, "q975").max() < y.max()
