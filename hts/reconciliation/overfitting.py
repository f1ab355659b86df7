"""A warning for methods that learn many weights from few periods."""

import numpy as np

from hts.reconciliation.base import Evidence

_PERIODS_PER_WEIGHT = 5


def overfitting_warning(method: str, evidence: Evidence, weights: int, instead: str, most: float = np.inf) -> list[str]:
    """A regression on p `weights` from T periods has its squared error multiplied by about 1 + p / (T - p - 1).

    T counts the periods in which every series has a residual, up to the `most` that the method looks at.
    """
    periods = min(int((~np.isnan(evidence.require_residuals(method)).any(axis=0)).sum()), most)
    if periods >= _PERIODS_PER_WEIGHT * weights:
        return []
    return [
        f"Warning: {method} learns {weights:,} weights for each bottom series from {periods:,} periods, fewer than "
        f"{_PERIODS_PER_WEIGHT} for each weight. It then fits their noise, and can forecast far worse than "
        f"the base forecasts. Use {instead}."
    ]
