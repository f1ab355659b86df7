"""The outpatient study's procedure: stepwise selection, a Durbin-Watson test, and a Prais-Winsten refit."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hts.models.design import independent_columns
from hts.numerics.least_squares import LinearFit, durbin_watson, least_squares, prais_winsten

ENTER, LEAVE = 0.03, 0.04
_SERIAL_CORRELATION = 0.05


@dataclass(frozen=True, eq=False)
class Selected:
    columns: list[int]
    """Of the design, starting with the intercept."""
    fit: LinearFit
    durbin_watson: float
    durbin_watson_p: float


def select(design: np.ndarray, y: np.ndarray) -> Selected:
    """`design` is (time, candidates), with the intercept first."""
    columns = forward_stepwise(design, y)
    fit = least_squares(design[:, columns], y)
    statistic, p_value = durbin_watson(design[:, columns], fit.errors)
    if p_value < _SERIAL_CORRELATION and prais_winsten(design[:, columns], y).rho_p_value < _SERIAL_CORRELATION:
        columns = _pruned(design, y, columns, prais_winsten)
        fit = prais_winsten(design[:, columns], y)
    return Selected(columns, fit, statistic, p_value)


def forward_stepwise(design: np.ndarray, y: np.ndarray) -> list[int]:
    """Add the most significant candidate, drop any that it makes needless, and repeat."""
    columns, visited = [0], set()
    while frozenset(columns) not in visited and len(columns) + 3 < len(y):
        visited.add(frozenset(columns))
        if np.abs(least_squares(design[:, columns], y).errors).max() <= 1e-9 * np.abs(y).max():
            break
        trials = [[*columns, new] for new in range(design.shape[1]) if new not in columns]
        fits = [
            (least_squares(design[:, each], y), each) for each in trials if independent_columns(design[:, each])[-1]
        ]
        # The t ratio ranks as the p-value does, and never underflows.
        best = max(
            fits, key=lambda pair: abs(pair[0].coefficients[-1]) / (pair[0].standard_errors[-1] + 1e-300), default=None
        )
        if best is not None and best[0].p_values[-1] < ENTER:
            columns = _pruned(design, y, best[1], least_squares)
    return columns


def _pruned(
    design: np.ndarray, y: np.ndarray, columns: list[int], estimate: Callable[[np.ndarray, np.ndarray], LinearFit]
) -> list[int]:
    while len(columns) > 1 and (p_values := estimate(design[:, columns], y).p_values[1:]).max() > LEAVE:
        columns = [column for column in columns if column != columns[1 + p_values.argmax()]]
    return columns
