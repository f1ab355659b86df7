import numpy as np
from statsforecast.models import AutoETS

from hts.models.ets.model import Ets
from hts.models.ets.search import FORMS
from tests.panels import history_of, service


def test_there_are_fifteen_forms_of_which_six_are_additive():
    assert len(set(FORMS)) == 15
    assert sum(form.error == "A" for form in FORMS) == 6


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
