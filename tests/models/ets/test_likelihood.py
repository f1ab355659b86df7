import numpy as np
import pytest

from hts.models.ets.likelihood import SEASON, evaluate
from hts.models.ets.search import FORMS
from tests.models.ets.recursion import WEEK, textbook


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
