"""A made-up regression with known coefficients and autoregressive errors."""

import numpy as np
from scipy.signal import lfilter


def regression(seed, rho=0.0, periods=150):
    rng = np.random.default_rng(seed)
    design = np.column_stack([np.ones(periods), rng.normal(size=(periods, 7)) + rng.normal(size=(periods, 1))])
    return design, design[:, :3] @ [10, 1, -0.5] + lfilter([1], [1, -rho], rng.normal(size=periods))
