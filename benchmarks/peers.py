"""One series fitted by statsforecast or statsmodels, in a module that worker processes can import."""

import warnings

import numpy as np
from threadpoolctl import threadpool_limits

from hts.execution.allocator import keep_freed_memory

HORIZON = 84


def warm_up() -> None:
    """Imports and first calls are kept out of the timing, and each worker is set up as ours are."""
    keep_freed_memory()
    for name in ("ets", "glm"):
        fit_series(name, np.ones((30, 1)), 1.0 + np.arange(30) % 4)
    threadpool_limits(1)


def fit_series(name: str, design: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    import statsmodels.api as sm
    from statsforecast.models import AutoETS

    warnings.simplefilter("ignore")
    y, lags = y.astype(float), 3 * (name == "tsglm")
    if name == "ets":
        found = AutoETS(season_length=7).forecast(y, HORIZON, fitted=True)
        return y - found["fitted"], found["mean"]
    if not y.any():
        return y, np.zeros(HORIZON)
    # Like ours, it gives a series that is mostly zero an intercept only.
    terms = [design[:, : 1 if (y == 0).mean() > 0.5 else None], *(np.roll(np.log1p(y), lag + 1) for lag in range(lags))]
    fit = sm.GLM(y[lags:], np.column_stack(terms)[lags:], family=sm.families.Poisson()).fit()
    return np.append(np.full(lags, np.nan), fit.resid_response), np.full(HORIZON, np.nan)
