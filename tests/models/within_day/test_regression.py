import numpy as np
import pytest

from hts.models.within_day.regression import fit_curves, fourier_basis


@pytest.mark.parametrize("slots", [2, 3, 8, 24])
def test_the_basis_is_orthonormal_and_each_column_is_one_harmonic(slots):
    basis, harmonic = fourier_basis(slots)
    assert basis.T @ basis == pytest.approx(np.eye(slots))
    assert np.abs(np.fft.rfft(basis, axis=0)).argmax(axis=0).tolist() == harmonic.tolist()


def test_a_real_curve_is_kept_and_noise_is_shrunk_far_below_least_squares():
    rng, curve = np.random.default_rng(0), 0.1 * np.sin(2 * np.pi * np.arange(24) / 24)
    x = np.column_stack([np.ones(200), rng.normal(size=(200, 5))])
    z = curve + rng.normal(0, 0.2, (200, 24))
    beta = fit_curves(z[None], np.full((1, 200), 25.0), x, np.array([0, 1, 1, 1, 1, 1]))[0]
    assert beta[0] == pytest.approx(curve, abs=0.015)
    assert beta[1:].std() < 0.2 * np.linalg.lstsq(x, z)[0][1:].std()
